"""Writes the whole report."""

from pathlib import Path
from typing import Annotated

import typer

from rampwatch.cli import common
from rampwatch.cli.common import Areas, End, Published, Settings, Start, WorkspaceOption

Output = Annotated[
    Path, typer.Option("--output", "-o", help="A .html or .pdf report, a .zip of its charts or an .xlsx of its tables.")
]
Sections = Annotated[
    list[str] | None,
    typer.Option("--section", metavar="NAME", help="standard (the default), all, or one section; repeatable."),
]


@common.app.command()
def report(
    output: Output,
    section: Sections = None,
    area: Areas = None,
    start: Start = None,
    end: End = None,
    settings: Settings = None,
    published: Published = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Write a report in the order of DMM's quarterly one."""
    from rampwatch.api import write_report

    chosen = common.parse_settings(settings)
    with common.progress_bar() as progress:
        write_report(output, section or (), area or (), start, end, chosen, workspace, published, progress)
    common.warn(f"Wrote {output}")
