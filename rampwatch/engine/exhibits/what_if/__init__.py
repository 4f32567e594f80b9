"""The actual outcome beside that of a scenario."""
