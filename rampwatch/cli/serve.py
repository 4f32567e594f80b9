"""Starts the dashboard."""

import errno
import os
import socket
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from rampwatch.cli.common import WorkspaceOption, app, warn
from rampwatch.engine import access
from rampwatch.engine.errors import RampwatchError

LAUNCH = Path(__file__).parents[1] / "launch"

Port = Annotated[int | None, typer.Option(min=1, max=65535, help="Default: 8501, or the next free port.")]
Host = Annotated[str, typer.Option(help="The address to listen on.")]
Browser = Annotated[bool, typer.Option(help="Open the dashboard in a browser.")]
ReadOnly = Annotated[
    bool | None,
    typer.Option(
        "--read-only/--allow-writes",
        help="Whether visitors can import, fetch and undo. Default: read-only beyond loopback.",
        show_default=False,
    ),
]


@app.callback(invoke_without_command=True)
def default(
    context: typer.Context,
    workspace: WorkspaceOption = None,
    port: Port = None,
    host: Host = "127.0.0.1",
    browser: Browser = True,
    read_only: ReadOnly = None,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """A market monitor's dashboard. Without a command, rampwatch serves it."""
    if version:
        from importlib import metadata

        print(metadata.version("rampwatch"))
        raise typer.Exit
    if workspace:
        os.environ["RAMPWATCH_WORKSPACE"] = str(workspace)
    _choose_access(read_only)
    if context.invoked_subcommand is None:
        serve(None, port, host, browser)


@app.command()
def serve(
    workspace: WorkspaceOption = None,
    port: Port = None,
    host: Host = "127.0.0.1",
    browser: Browser = True,
    read_only: ReadOnly = None,
) -> None:
    """Open the dashboard."""
    from streamlit.web import cli

    if workspace:
        os.environ["RAMPWATCH_WORKSPACE"] = str(workspace)
    _choose_access(read_only)
    if port:
        _require_free(host, port)
    if locked := access.is_read_only(host):
        _choose_access(True)  # From here on the workspace itself refuses changes.
        warn("The dashboard is read-only. `rampwatch import` and `rampwatch fetch` still work beside it.")
    if not access.is_loopback(host):
        can = "see" if locked else "see and change"
        warn(f"There is no login: anyone who can reach this address can {can} the data.")
    has_screen = sys.platform != "linux" or "DISPLAY" in os.environ or "WAYLAND_DISPLAY" in os.environ
    options = dict(_flattened(tomllib.loads((LAUNCH / "streamlit.toml").read_text(encoding="utf-8"))))
    options |= {"server.address": host, "server.headless": not (browser and has_screen)}
    if port:
        options["server.port"] = port
    if locked:
        # Streamlit takes uploads even where no page asks for one, and has no switch to stop that.
        options["server.maxUploadSize"] = 1
    elif access.is_loopback(host):
        options["client.showErrorDetails"] = "full"
    script = LAUNCH / "rampwatch_dashboard.py"
    cli.main(["run", str(script), *(f"--{name}={value}" for name, value in options.items())], "rampwatch")


def _flattened(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, object]]:
    for name, value in table.items():
        yield from _flattened(value, f"{prefix}{name}.") if isinstance(value, dict) else [(prefix + name, value)]


def _choose_access(read_only: bool | None) -> None:
    if read_only is not None:
        os.environ[access.READ_ONLY] = str(int(read_only))


def _require_free(host: str, port: int) -> None:
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except OSError as error:
        cause = "it is in use" if error.errno == errno.EADDRINUSE else error.strerror
        raise RampwatchError(f"Cannot listen on {host}, port {port}: {cause}. Choose another with --port.") from None
