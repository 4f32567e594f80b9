"""The input tables, one module per topic."""
