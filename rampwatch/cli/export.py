"""Writes stored rows out again."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from rampwatch.cli.common import Areas, End, Simulated, Start, WorkspaceOption, app, warn


@app.command()
def export(
    table: Annotated[str, typer.Argument(metavar="TABLE", help="An input table, such as forecasts.")],
    output: Annotated[Path | None, typer.Option("--output", "-o", help="A .csv or .parquet file.")] = None,
    area: Areas = None,
    start: Start = None,
    end: End = None,
    simulated: Simulated = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Print a table's stored rows as CSV, or save them. They import back unchanged."""
    from rampwatch.engine.exhibits.core.export import rows_format, save_rows, table_csv
    from rampwatch.request import Request

    if output:
        rows_format(output)
    parts, notes = Request(area or (), start, end, workspace=workspace, simulated=simulated).stored_rows(table)
    if output:
        save_rows(parts, output)
        warn(*notes, f"Wrote {output}")
    else:
        sys.stdout.writelines(table_csv(parts))
        warn(*notes)
