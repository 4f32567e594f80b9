"""The Python interface. The command line is a thin layer over it."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.core.answer import Answer, answer
from rampwatch.engine.exhibits.core.catalogue import PUBLISHED, all_exhibits, find_exhibit, view_for
from rampwatch.engine.exhibits.core.export import chart_format, save_chart
from rampwatch.engine.progress import Progress, silent
from rampwatch.engine.store.schema import find_table
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.workspace import Workspace, named_path


def table(
    exhibit: str,
    *,
    areas: str | Sequence[str] = (),
    start: str | None = None,
    end: str | None = None,
    settings: Mapping[str, object] | None = None,
    workspace: str | Path | None = None,
    published: bool = False,
) -> pd.DataFrame:
    """An exhibit's rows for months `start` to `end` (YYYY-MM, inclusive). Caveats are in `.attrs["notes"]`."""
    found = ask(exhibit, areas, start, end, settings, workspace, published)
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
    output: str | Path | None = None,
) -> go.Figure:
    """An exhibit's chart, also saved if `output` names a png, svg, pdf or html file."""
    if output:
        chart_format(Path(output))
    figure = ask(exhibit, areas, start, end, settings, workspace, published).figure()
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
) -> None:
    """Write the report as html or pdf, its charts as a zip, or its tables as xlsx."""
    write_report(Path(output), _listed(sections), _listed(areas), start, end, settings, workspace, published)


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


def list_exhibits(*, workspace: str | Path | None = None) -> pd.DataFrame:
    """Each exhibit with its settings, the tables that it lacks, and whether a report printed its figures."""
    data = open_data(workspace)
    return pd.DataFrame(
        {
            "exhibit": exhibit.name,
            "title": exhibit.title,
            "settings": ", ".join(setting.name for setting in exhibit.settings),
            "ready": bool(exhibit.query) and not exhibit.missing(data),
            "missing": ", ".join(" or ".join(t.name for t in tables) for tables in exhibit.missing(data)),
            "published": bool(exhibit.published),
        }
        for exhibit in all_exhibits().values()
    )


def open_data(workspace: str | Path | None, published: bool = False) -> Snapshot:
    """As on the dashboard, an empty default workspace gives way to a simulated market that has been built."""
    if published:
        return PUBLISHED
    data = Workspace(workspace).snapshot()
    if data.tables or named_path(workspace):
        return data
    from rampwatch.engine.demo.builder import simulated_workspace

    simulated = simulated_workspace().snapshot()
    return simulated if simulated.tables else data


def ask(
    name: str,
    areas: str | Sequence[str],
    start: str | None,
    end: str | None,
    settings: Mapping[str, object] | None,
    workspace: str | Path | None,
    published: bool,
    progress: Progress = silent,
) -> Answer:
    exhibit = find_exhibit(name)
    return answer(
        exhibit, view_for([exhibit], open_data(workspace, published), _listed(areas), start, end, settings, progress)
    )


def write_report(
    output: Path,
    sections: Sequence[str],
    areas: Sequence[str],
    start: str | None,
    end: str | None,
    settings: Mapping[str, object] | None,
    workspace: str | Path | None,
    published: bool,
    progress: Progress = silent,
) -> None:
    from rampwatch.engine.report.document import compose
    from rampwatch.engine.report.formats import format_of
    from rampwatch.engine.report.outline import SUMMARY_EXHIBITS, choose_sections

    kind, data = format_of(output), open_data(workspace, published)
    if not output.parent.is_dir():
        raise RampwatchError(f"Cannot write {output}: there is no folder {output.parent}.")
    chosen = choose_sections(sections, data)
    exhibits = [*SUMMARY_EXHIBITS, *(exhibit for section in chosen for exhibit in section.exhibits)]
    output.write_bytes(kind.write(compose(view_for(exhibits, data, areas, start, end, settings, progress), chosen)))


def _listed(names: str | Sequence[str]) -> Sequence[str]:
    return [names] if isinstance(names, str) else names
