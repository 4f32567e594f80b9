"""Exhibits on the hours of highest load."""
