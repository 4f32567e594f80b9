"""Writes the whole report."""

from pathlib import Path
from typing import Annotated

import typer

from rampwatch.cli.common import (
    Areas,
    End,
    Published,
    Settings,
    Simulated,
    Start,
    WorkspaceOption,
    app,
    parse_settings,
    progress_bar,
    warn,
)

Output = Annotated[
    Path, typer.Option("--output", "-o", help="A .html or .pdf report, a .zip of its charts or an .xlsx of its tables.")
]
Sections = Annotated[
    list[str] | None,
    typer.Option("--section", metavar="NAME", help="standard (the default), all, or one section; repeatable."),
]


@app.command()
def report(
    output: Output,
    section: Sections = None,
    area: Areas = None,
    start: Start = None,
    end: End = None,
    settings: Settings = None,
    published: Published = False,
    simulated: Simulated = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Write a report in the order of DMM's quarterly one."""
    from rampwatch.request import Request

    with progress_bar() as progress:
        asked = Request(
            area or (), start, end, parse_settings(settings), workspace, published, simulated, progress=progress
        )
        asked.write_report(output, section or ())
    warn(*asked.remarks(), f"Wrote {output}")
