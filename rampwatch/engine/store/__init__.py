"""Table declarations, the workspace, DuckDB and the result cache."""
