"""Commands that change a workspace."""

from pathlib import Path
from typing import Annotated

import typer

from rampwatch.cli.common import Simulated, WorkspaceOption, app, parse_settings, prepare_home_page, progress_bar, warn
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.words import counted

_SHOWN_ROWS = 6


@app.command("import")
def import_(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files, folders, zip or gz.")],
    table: Annotated[str | None, typer.Option(help="The table, where its columns do not tell.")] = None,
    area: Annotated[str | None, typer.Option(help="The area, where the file has none.")] = None,
    timezone: Annotated[str | None, typer.Option(help="The zone of times without one. Default: the market's.")] = None,
    mapping: Annotated[
        list[str] | None,
        typer.Option("--map", metavar="THEIRS=OURS", help="What a column is; repeatable, and remembered."),
    ] = None,
    date_order: Annotated[str | None, typer.Option(metavar="mdy|dmy", help="How to read 04/01/2025.")] = None,
    decimal: Annotated[str | None, typer.Option(metavar="point|comma", help="How to read 1,250 or 1.250.")] = None,
    encoding: Annotated[str | None, typer.Option(help="The code page, if not UTF-8, UTF-16 or Windows-1252.")] = None,
    interval_minutes: Annotated[
        int | None, typer.Option(metavar="1|5|15|60", help="The interval length, where the spacing does not tell.")
    ] = None,
    repeated_hour: Annotated[
        str | None, typer.Option(metavar="first|second", help="Which autumn 01:00 is meant, if the file has only one.")
    ] = None,
    fill: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN=VALUE", help="A column, or the unit, of whole files; repeatable."),
    ] = None,
    dash: Annotated[str | None, typer.Option(metavar="zero|missing", help="What a dash for a number means.")] = None,
    sentinels: Annotated[str | None, typer.Option(metavar="missing|keep", help="What -9999 and the like are.")] = None,
    negative_capability: Annotated[
        str | None, typer.Option(metavar="magnitude|keep", help="What the minus of a transfer capability means.")
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="The files are the whole truth for the areas and period that they cover.")
    ] = False,
    skip_unknown: Annotated[bool, typer.Option("--skip-unknown", help="Leave out files that fit no table.")] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show the reading, the first rows and the changes, and store nothing.")
    ] = False,
    prepare: Annotated[bool, typer.Option("--prepare", help="Then compute the home page, as sync does.")] = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Import files: all of them, or nothing."""
    import pandas as pd

    from rampwatch.api import import_files
    from rampwatch.engine.store.changes import Change

    with progress_bar() as progress:
        summary = import_files(
            *paths,
            table=table,
            area=area,
            timezone=timezone,
            columns=dict(map(_their_name_and_ours, mapping or ())),
            date_order=date_order,
            decimal=decimal,
            encoding=encoding,
            interval_minutes=interval_minutes,
            repeated_hour=repeated_hour,
            fill=parse_settings(fill, "--fill takes COLUMN=VALUE"),
            dash=dash,
            sentinels=sentinels,
            negative_capability=negative_capability,
            replace=replace,
            skip_unknown=skip_unknown,
            dry_run=dry_run,
            workspace=workspace,
            progress=progress,
        )
    warn(*summary.attrs["notes"])
    for row in summary.itertuples(index=False):
        if dry_run:
            print(pd.DataFrame(summary.attrs["first_rows"][row.table][:_SHOWN_ROWS]).to_string(index=False, na_rep=""))
        print(Change(*row))
    if dry_run:
        print("This was a dry run: nothing was stored.")
    elif prepare:
        with progress_bar() as progress:
            prepare_home_page(workspace, progress)


def _their_name_and_ours(pair: str) -> tuple[str, str]:
    theirs, _, ours = pair.rpartition("=")
    if not theirs.strip():
        raise RampwatchError(f'--map takes THEIRS=OURS, such as "Demand=load_mw", not {pair!r}.')
    return theirs.strip(), ours.strip()


@app.command()
def demo(workspace: WorkspaceOption = None) -> None:
    """Write the simulated market into a workspace, or without one where the dashboard keeps it."""
    from rampwatch.engine.demo.builder import build, simulated_workspace
    from rampwatch.engine.store.places import named_path
    from rampwatch.engine.store.workspace import Workspace

    target = Workspace(workspace) if named_path(workspace) else simulated_workspace()
    with progress_bar() as progress:
        build(target, progress)
    print(f"The simulated market is in {target.root}")


@app.command("clear-cache")
def clear_cache(simulated: Simulated = False, workspace: WorkspaceOption = None) -> None:
    """Drop computed results. Imported data stays."""
    from rampwatch.engine.store import cache
    from rampwatch.request import Request

    asked = Request(workspace=workspace, simulated=simulated)
    warn(*asked.remarks())
    print(f"Dropped {counted(cache.clear(asked.data().root), 'cached result')}.")
