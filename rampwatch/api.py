"""The Python interface. The command line is a thin layer over it."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.core.catalogue import all_exhibits
from rampwatch.engine.exhibits.core.exhibit import tables_label
from rampwatch.engine.exhibits.core.export import chart_format, save_chart
from rampwatch.engine.progress import Progress, silent
from rampwatch.engine.store.schema import find_table
from rampwatch.engine.store.workspace import Workspace
from rampwatch.request import Request


def table(
    exhibit: str,
    *,
    areas: str | Sequence[str] = (),
    start: str | None = None,
    end: str | None = None,
    settings: Mapping[str, object] | None = None,
    workspace: str | Path | None = None,
    published: bool = False,
    simulated: bool = False,
) -> pd.DataFrame:
    """An exhibit's rows for months `start` to `end` (YYYY-MM, inclusive). Caveats are in `.attrs["notes"]`."""
    found = Request(areas, start, end, settings, workspace, published, simulated).answer(exhibit)
    found.rows.attrs["notes"] = found.notes
    return found.rows


def chart(
    exhibit: str,
    *,
    areas: str | Sequence[str] = (),
    start: str | None = None,
    end: str | None = None,
    settings: Mapping[str, object] | None = None,
    workspace: str | Path | None = None,
    published: bool = False,
    simulated: bool = False,
    output: str | Path | None = None,
) -> go.Figure:
    """An exhibit's chart, also saved if `output` names a png, svg, pdf or html file."""
    if output:
        chart_format(Path(output))
    figure = Request(areas, start, end, settings, workspace, published, simulated).answer(exhibit).figure()
    if output:
        save_chart(figure, Path(output))
    return figure


def report(
    output: str | Path,
    *,
    sections: str | Sequence[str] = (),
    areas: str | Sequence[str] = (),
    start: str | None = None,
    end: str | None = None,
    settings: Mapping[str, object] | None = None,
    workspace: str | Path | None = None,
    published: bool = False,
    simulated: bool = False,
) -> None:
    """Write the report as html or pdf, its charts as a zip, or its tables as xlsx."""
    Request(areas, start, end, settings, workspace, published, simulated).write_report(Path(output), sections)


def import_files(
    *paths: str | Path,
    table: str | None = None,
    area: str | None = None,
    timezone: str | None = None,
    columns: Mapping[str, str] | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    interval_minutes: int | None = None,
    repeated_hour: str | None = None,
    workspace: str | Path | None = None,
    progress: Progress = silent,
) -> pd.DataFrame:
    """Import files, folders and archives, all or nothing. Returns rows read, added and changed by table.

    `columns` maps their column names to ours, and is remembered. What was assumed is in `.attrs["notes"]`.
    """
    from rampwatch.engine.sources.importer import import_paths
    from rampwatch.engine.sources.reader import Options

    if odd := [type(path).__name__ for path in paths if not isinstance(path, str | PathLike)]:
        raise RampwatchError(
            f"import_files takes paths, not a {odd[0]}. Unpack a list with *, and save a frame as a file."
        )
    options = Options(
        table=find_table(table) if table else None,
        area=area,
        timezone=timezone,
        columns=columns or {},
        date_order=date_order,
        decimal=decimal,
        encoding=encoding,
        interval_minutes=interval_minutes,
        repeated_hour=repeated_hour,
    )
    imported = import_paths(Workspace(workspace), paths, options, progress)
    summary = pd.DataFrame(imported.changes, columns=["table", "rows", "added", "changed"])
    summary.attrs["notes"] = imported.notes
    return summary


def list_exhibits(*, workspace: str | Path | None = None, simulated: bool = False) -> pd.DataFrame:
    """Each exhibit with its settings, the tables that it lacks, and whether a report printed its figures."""
    data = Request(workspace=workspace, simulated=simulated).data()
    return pd.DataFrame(
        {
            "exhibit": exhibit.name,
            "title": exhibit.title,
            "settings": ", ".join(setting.name for setting in exhibit.settings),
            "ready": bool(exhibit.query) and not exhibit.missing(data),
            "missing": tables_label(exhibit.missing(data)),
            "published": bool(exhibit.published),
        }
        for exhibit in all_exhibits().values()
    )
