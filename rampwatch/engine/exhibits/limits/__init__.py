"""Transfer limits after a failed test."""
