"""The Python interface. The command line is a thin layer over it."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import plotly.graph_objects as go
import pyarrow as pa

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.core.catalogue import all_exhibits
from rampwatch.engine.exhibits.core.exhibit import tables_label
from rampwatch.engine.exhibits.core.export import as_frame, chart_format, printable, save_chart
from rampwatch.engine.exhibits.core.sizes import find_size, fitted
from rampwatch.engine.progress import Progress, silent
from rampwatch.engine.store.schema import find_table
from rampwatch.engine.store.scratch import scratch_folder
from rampwatch.engine.store.workspace import Workspace
from rampwatch.request import Request

if TYPE_CHECKING:
    from rampwatch.engine.sources.importer import Upload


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
    size: str | None = None,
) -> go.Figure:
    """An exhibit's chart, also saved if `output` names a png, svg, pdf or html file. `size` is "page" or "slide"."""
    sheet = find_size(size) if size else None
    if output:
        chart_format(Path(output))
    figure = Request(areas, start, end, settings, workspace, published, simulated).answer(exhibit).figure()
    if output:
        save_chart(figure, Path(output), size)
    return fitted(figure, sheet) if sheet else figure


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
    *paths: "str | Path | Upload",
    table: str | None = None,
    area: str | None = None,
    timezone: str | None = None,
    columns: Mapping[str, str] | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    interval_minutes: int | None = None,
    repeated_hour: str | None = None,
    fill: Mapping[str, object] | None = None,
    dash: str | None = None,
    sentinels: str | None = None,
    negative_capability: str | None = None,
    replace: bool = False,
    skip_unknown: bool = False,
    dry_run: bool = False,
    workspace: str | Path | None = None,
    progress: Progress = silent,
) -> pd.DataFrame:
    """Import files, folders and archives, all or nothing. Returns rows read, added and changed by table.

    `columns` maps their column names to ours, and is remembered. `fill` gives a column for whole files. With `replace`
    the files are the whole truth for their areas and periods, and `removed` counts the rows that went. What was assumed
    is in `.attrs["notes"]`. A `dry_run` stores nothing, and adds each table's first rows as `.attrs["first_rows"]`.
    """
    from rampwatch.engine.sources.importer import Upload, import_paths, preview
    from rampwatch.engine.sources.reader import Options

    if odd := [type(path).__name__ for path in paths if not isinstance(path, str | PathLike | Upload)]:
        raise RampwatchError(
            f"import_files takes paths, not a {odd[0]}. Unpack a list with *, and give a frame to import_frame."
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
        fill={name: str(value) for name, value in (fill or {}).items()},
        dash=dash,
        sentinels=sentinels,
        negative_capability=negative_capability,
        replace=replace,
        skip_unknown=skip_unknown,
    )
    if dry_run:
        seen = preview(Workspace(workspace), paths, options, progress)
        changes = [found.change for found in seen.tables]
        # As records, since pandas compares the attrs of frames that it joins.
        first_rows = {
            t.table.name: printable(t.first_rows.dropna(axis=1, how="all")).to_dict("records") for t in seen.tables
        }
        attrs = {"notes": seen.notes, "first_rows": first_rows}
    else:
        imported = import_paths(Workspace(workspace), paths, options, progress)
        changes, attrs = imported.changes, {"notes": imported.notes}
    summary = pd.DataFrame(changes, columns=["table", "rows", "added", "changed", *["removed"] * replace])
    summary.attrs = attrs
    return summary


def import_frame(
    frame: pd.DataFrame, table: str | None = None, *, name: str = "DataFrame", **options: Any
) -> pd.DataFrame:
    """Import a frame through the same checks as a file. It takes the options of `import_files`, and returns the same.

    `name` stands for the frame in messages and in the history. There its first record is row 2, as in a spreadsheet.
    """
    from rampwatch.engine.sources import frames
    from rampwatch.engine.sources.importer import Upload

    with scratch_folder() as scratch:
        frames.save(frame, scratch / "frame")
        return import_files(Upload(name, scratch / "frame"), table=table, **options)


def read(
    table: str,
    *,
    areas: str | Sequence[str] = (),
    start: str | None = None,
    end: str | None = None,
    workspace: str | Path | None = None,
    simulated: bool = False,
) -> pd.DataFrame:
    """An input table's stored rows for months `start` to `end` (YYYY-MM, inclusive), with times in UTC.

    For prices, `areas` names nodes or hubs. Caveats are in `.attrs["notes"]`.
    """
    parts, notes = Request(areas, start, end, workspace=workspace, simulated=simulated).stored_rows(table)
    rows = as_frame(pa.concat_tables(parts))
    rows.attrs["notes"] = notes
    return rows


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
