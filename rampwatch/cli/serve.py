"""Starts the dashboard."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from rampwatch.cli.common import WorkspaceOption, app

Port = Annotated[int | None, typer.Option(min=1, max=65535, help="Default: 8501, or the next free port.")]
Host = Annotated[str, typer.Option(help="The address to listen on.")]
Browser = Annotated[bool, typer.Option(help="Open the dashboard in a browser.")]


@app.callback(invoke_without_command=True)
def default(
    context: typer.Context,
    workspace: WorkspaceOption = None,
    port: Port = None,
    host: Host = "127.0.0.1",
    browser: Browser = True,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """A market monitor's dashboard. Without a command, rampwatch serves it."""
    if version:
        from importlib import metadata

        print(metadata.version("rampwatch"))
        raise typer.Exit
    if workspace:
        os.environ["RAMPWATCH_WORKSPACE"] = str(workspace)
    if context.invoked_subcommand is None:
        serve(None, port, host, browser)


@app.command()
def serve(
    workspace: WorkspaceOption = None, port: Port = None, host: Host = "127.0.0.1", browser: Browser = True
) -> None:
    """Open the dashboard."""
    from streamlit.web import cli

    if workspace:
        os.environ["RAMPWATCH_WORKSPACE"] = str(workspace)
    has_screen = sys.platform != "linux" or "DISPLAY" in os.environ or "WAYLAND_DISPLAY" in os.environ
    options = {
        "server.address": host,
        "server.headless": not (browser and has_screen),
        "server.showEmailPrompt": False,
        "server.fileWatcherType": "none",
        "browser.gatherUsageStats": False,
        "client.toolbarMode": "viewer",
        "runner.magicEnabled": False,
        "theme.light.primaryColor": "#0072B2",
        "theme.dark.primaryColor": "#3C9BD6",
    } | ({"server.port": port} if port else {})
    script = Path(__file__).parents[1] / "launch" / "rampwatch_dashboard.py"
    cli.main(["run", str(script), *(f"--{name}={value}" for name, value in options.items())], "rampwatch")
