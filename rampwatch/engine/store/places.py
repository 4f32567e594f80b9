"""Where workspaces are. It loads no large library, so a command can look there before it loads any."""

import os
from pathlib import Path

from platformdirs import user_data_path

MANIFEST = "workspace.json"
CACHE = "result-cache"
SIMULATED = "simulated-"
"""How the name of the simulated market's folder begins."""


def home() -> Path:
    """Holds the default workspace and the simulated market."""
    return Path(os.environ.get("RAMPWATCH_HOME") or user_data_path("rampwatch", appauthor=False))


def named_path(path: str | Path | None) -> Path | None:
    """The workspace that the user named, by argument or environment."""
    named = path or os.environ.get("RAMPWATCH_WORKSPACE")
    return Path(named).expanduser().resolve() if named else None


def workspace_path(path: str | Path | None) -> Path:
    return named_path(path) or home() / "workspace"
