"""Day-ahead uncertainty of single areas and of groups."""
