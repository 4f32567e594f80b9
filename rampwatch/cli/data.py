"""Commands that change a workspace."""

from pathlib import Path
from typing import Annotated

import typer

from rampwatch.cli.common import WorkspaceOption, app, progress_bar, warn


@app.command("import")
def import_(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files, folders, zip or gz.")],
    table: Annotated[str | None, typer.Option(help="The table, where its columns do not tell.")] = None,
    area: Annotated[str | None, typer.Option(help="The area, where the file has none.")] = None,
    timezone: Annotated[str | None, typer.Option(help="The zone of times without one. Default: the market's.")] = None,
    workspace: WorkspaceOption = None,
) -> None:
    """Import files: all of them, or nothing."""
    from rampwatch.api import run_import

    with progress_bar() as progress:
        summary = run_import(paths, table, area, timezone, workspace, progress)
    warn(*summary.attrs["notes"])
    for name, rows, added, changed in summary.itertuples(index=False):
        print(f"{name}: {added:,} rows added, {changed:,} changed, {rows - added - changed:,} unchanged")


@app.command()
def demo(workspace: WorkspaceOption = None) -> None:
    """Write the simulated market into a workspace, or without one where the dashboard keeps it."""
    from rampwatch.engine.demo.builder import build, simulated_workspace
    from rampwatch.engine.store.workspace import Workspace, named_path

    target = Workspace(workspace) if named_path(workspace) else simulated_workspace()
    with progress_bar() as progress:
        build(target, progress)
    print(f"The simulated market is in {target.root}")


@app.command("clear-cache")
def clear_cache(workspace: WorkspaceOption = None) -> None:
    """Drop computed results. Imported data stays."""
    from rampwatch.api import open_data
    from rampwatch.engine.store import cache

    print(f"Dropped {cache.clear(open_data(workspace).root):,} cached results.")
