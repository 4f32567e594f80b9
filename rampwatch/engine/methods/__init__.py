"""The published rules as pure functions on arrays and frames: no files, no SQL."""
