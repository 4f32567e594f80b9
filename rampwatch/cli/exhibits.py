"""Commands that show exhibits, singly or as the whole report."""

import sys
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

Name = Annotated[str, typer.Argument(metavar="EXHIBIT", help="An exhibit from `rampwatch list`.")]
Output = Annotated[
    Path, typer.Option("--output", "-o", help="A .html or .pdf report, a .zip of its charts or an .xlsx of its tables.")
]
Sections = Annotated[
    list[str] | None,
    typer.Option("--section", metavar="NAME", help="standard (the default), all, or one section; repeatable."),
]


@app.command("list")
def list_(
    name: Annotated[str | None, typer.Argument(metavar="[EXHIBIT]", help="Describe this one in full.")] = None,
    simulated: Simulated = False,
    workspace: WorkspaceOption = None,
) -> None:
    """List the exhibits, their settings, and whether their data is there."""
    from rampwatch.api import list_exhibits
    from rampwatch.engine.exhibits.core.catalogue import find_exhibit
    from rampwatch.request import Request

    if name:
        exhibit = find_exhibit(name)
        print(f"{exhibit.title}\n\n{exhibit.method}\n\nColumns: {', '.join(exhibit.key + exhibit.values)}, source")
        for setting in exhibit.settings:
            choices = f" One of: {', '.join(setting.choices)}." if setting.choices else ""
            print(f"\n--set {setting.name}={setting.default}\n    {setting.help}{choices}")
        return
    warn(*Request(workspace=workspace, simulated=simulated).remarks())
    for row in list_exhibits(workspace=workspace, simulated=simulated).itertuples():
        states = ["ready"] * row.ready + [f"needs {row.missing}"] * bool(row.missing) + ["--published"] * row.published
        print(f"{row.exhibit:<36} {row.title} [{'; '.join(states)}]")
        if row.settings:
            print(f"{'':<36}   settings: {row.settings}")


@app.command()
def table(
    name: Name,
    area: Areas = None,
    start: Start = None,
    end: End = None,
    settings: Settings = None,
    published: Published = False,
    simulated: Simulated = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Print an exhibit as CSV."""
    from rampwatch.cli import printouts

    question = name, area, start, end, settings, published, simulated
    if not published and (kept := printouts.find(question, workspace, simulated)):
        warn(*kept[0])
        sys.stdout.write(kept[1])
        return

    from rampwatch.engine.exhibits.core.export import csv_parts
    from rampwatch.request import Request

    with progress_bar() as progress:
        asked = Request(
            area or (), start, end, parse_settings(settings), workspace, published, simulated, progress=progress
        )
        found = asked.answer(name, in_parts=True)
    data = found.view.data
    notes = [*found.notes, *([found.source()] if data.source == "simulated" else [])]
    warn(*notes)
    parts = csv_parts(found.rows, found.later)
    if not (published or found.exhibit.parts) and found.rows.size <= printouts.MOST_CELLS:
        parts = iter([text := "".join(parts)])
        printouts.keep(question, data.root, data.version, notes, text)
    sys.stdout.writelines(parts)


@app.command()
def chart(
    name: Name,
    output: Annotated[Path, typer.Option("--output", "-o", help="A .png, .svg, .pdf or .html file.")],
    area: Areas = None,
    start: Start = None,
    end: End = None,
    settings: Settings = None,
    published: Published = False,
    simulated: Simulated = False,
    workspace: WorkspaceOption = None,
    size: Annotated[str | None, typer.Option(help="page (6.5 inches wide, at most 9 high) or slide (16:9).")] = None,
) -> None:
    """Save an exhibit's chart."""
    from rampwatch.engine.exhibits.core.export import chart_format, save_chart
    from rampwatch.engine.exhibits.core.sizes import find_size
    from rampwatch.request import Request

    chart_format(output)
    if size:
        find_size(size)
    with progress_bar() as progress:
        asked = Request(
            area or (), start, end, parse_settings(settings), workspace, published, simulated, progress=progress
        )
        found = asked.answer(name)
    save_chart(found.figure(), output, size)
    warn(*found.notes, f"Wrote {output}")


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
