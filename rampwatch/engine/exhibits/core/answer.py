"""Runs an exhibit: its rows, what the user should know about them, and its labelled chart."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import duckdb
import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine import reference
from rampwatch.engine.areas import areas_label
from rampwatch.engine.errors import NoDataError
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.exhibit import Exhibit, Metric, Printed, periods, tables_label
from rampwatch.engine.exhibits.core.memory import recall
from rampwatch.engine.months import month_range, period_label
from rampwatch.engine.notes import IN_IMAGE, Kind, Note, texts
from rampwatch.engine.results.view import View
from rampwatch.engine.store.schema import Table
from rampwatch.engine.totals import Tally

_NAMES_A_DAY = re.compile(r"\b\d\d? [A-Z][a-z]{2}\b")


@dataclass(frozen=True)
class Answer:
    exhibit: Exhibit
    view: View
    """Narrowed to the areas and months that have data."""
    rows: pd.DataFrame
    tally: Tally = field(default_factory=Tally)
    part_of_period: str = ""
    later: Iterable[pd.DataFrame] = ()
    """The rows after `rows`, if they were asked for in parts."""

    @property
    def notes(self) -> list[str]:
        return texts(self.view.notes)

    def metrics(self) -> list[Metric]:
        found = self.exhibit.headline(self.rows, self.view) if self.exhibit.headline and len(self.rows) else []
        return [metric.marked(self.tally) for metric in found]

    def figure(self) -> go.Figure:
        """A chart that stands alone: title, areas, period, changed settings and source."""
        if self.rows.empty:
            raise NoDataError(" ".join(self.notes))
        printed = self.exhibit.published if self.view.data.source == "published" else None
        draw = printed.figure if printed and printed.figure else self.exhibit.figure
        figure = draw(self.rows, self.view)
        for text in texts(note for note in self.view.notes if note.kind in IN_IMAGE):
            charts.remark(figure, text)
        # A heading that names its days needs no count of them. One that names months or years does.
        if self.part_of_period and (own := self._own_period()) and not _NAMES_A_DAY.search(own):
            charts.remark(figure, f"{period_label(self.view.months)} has {self.part_of_period}.")
        return charts.label(figure, self.exhibit.title, self.scope(), self.source())

    def scope(self) -> str:
        view = self.view
        period = period_label(view.months) if view.months else ""
        parts = [self._areas_shown(), period, self.part_of_period]
        if self.exhibit.period and len(self.rows):
            parts[1:] = [self._own_period()]
        changed = [s for s in self.exhibit.settings if view[s] != s.read(s.default)]
        parts += [s.describe(view.settings[s.name]) for s in changed if not s.selects]
        return " · ".join(part for part in parts if part)

    def _own_period(self) -> str:
        if not self.exhibit.period:
            return ""
        zones = self.rows["area"].map(self.view.zone) if "area" in self.rows else None
        return self.exhibit.period(self.rows.assign(timezone=zones))

    def _areas_shown(self) -> str:
        asked = set(self.view.areas)
        shown = asked & set(self.rows["area"].unique()) if "area" in self.rows else asked
        return f"{areas_label(shown)} (of {len(asked)} chosen)" if shown and shown != asked else areas_label(asked)

    def source(self) -> str:
        match self.view.data.source:
            case "simulated":
                return "Simulated data: not the real results of these utilities or markets"
            case "imported":
                return "Source: computed by rampwatch from imported data"
        reports = reference.read_toml("reports.toml")
        items = self.rows.groupby("report")["item"].unique()
        cited = [reports[key]["short"] + (f", {'; '.join(its)}" if len(its) <= 2 else "") for key, its in items.items()]
        return f"Source: published figures, {'; '.join(cited)}"


def answer(exhibit: Exhibit, view: View, *, in_parts: bool = False) -> Answer:
    """Raises NoDataError if a table is missing. Filters that match nothing give no rows and a note."""
    view = view.only(exhibit.settings).quiet()
    published = view.data.source == "published"
    _require_data(exhibit, view)
    all_areas, all_months = exhibit.areas(view.data), exhibit.months(view.data)
    areas = [area for area in view.areas if area in all_areas]
    months = sorted(set(exhibit.months(view.data, areas)) & set(view.months))
    if months and exhibit.whole_period and not published:
        months = list(month_range(min(view.months), max(view.months)))
    if areas and (absent := [area for area in view.areas if area not in areas]):
        view.note(f"No data for {areas_label(absent)}.", Kind.GAP)
    view = view.narrow(areas, months)
    columns = [*exhibit.key, *exhibit.values, *(["report", "item"] if published else [])]
    later: Iterable[pd.DataFrame] = ()
    if (all_areas and not areas) or (all_months and not months):
        held = [areas_label(all_areas), period_label(all_months) if all_months else ""]
        view.note(f"No data for these areas and months. There is data for {', '.join(filter(None, held))}.")
        rows = pd.DataFrame(columns=columns)
    elif published and exhibit.published:
        rows, view = _printed(exhibit.published, _without_idle_settings(exhibit, exhibit.published, view))
        rows = rows.reindex(columns=columns)
    elif in_parts and exhibit.parts:
        later = (part[columns].assign(source=view.data.source) for part in exhibit.parts(view) if len(part))
        rows = next(later, pd.DataFrame(columns=columns))
    else:
        rows = recall(exhibit.name, view, lambda fresh: _query(exhibit, fresh)[columns], on_disk=exhibit.keep)
    if rows.empty and not view.notes:
        view.note("Nothing to show for these areas and months.")
    rows = rows.sort_values(list(exhibit.key), kind="stable", ignore_index=True)
    tally = exhibit.basis(rows, view) if exhibit.basis and len(rows) and not published else Tally()
    # A list of failures has no rows on most days, and lacks nothing if every other interval is taken as passed.
    part = "" if tally.known and not tally.missing else exhibit.part_of_period(view)
    if len(rows) and part and not exhibit.period:
        view.note(f"{period_label(view.months)} has {part}.", Kind.GAP)
    if not tally.is_complete:
        view.note(f"Incomplete data: {tally.why}.", Kind.INCOMPLETE)
    return Answer(exhibit, view, rows.assign(source=view.data.source), tally, part, later)


def _require_data(exhibit: Exhibit, view: View) -> None:
    if view.data.source == "published":
        if exhibit.published:
            return
        needs = tables_label(exhibit.choices_of_table())
        raise NoDataError(
            f"The reports print no figures for “{exhibit.title}”. It is computed from {needs}: "
            "use your workspace or the simulated market."
        )
    if not exhibit.query:
        raise NoDataError(f"“{exhibit.title}” is a report's own figures: choose the published reports (--published).")
    if missing := exhibit.missing(view.data):
        needs = " ".join(map(_how_to_get, missing))
        raise NoDataError(
            f"No data for “{exhibit.title}”. {needs} Add it on the Data page, or with: rampwatch import FILE"
        )


def _how_to_get(tables: Sequence[Table]) -> str:
    """Tables that come from different places each need their own advice."""
    advice = list(dict.fromkeys(table.how_to_get for table in tables))
    if len(advice) > 2:
        return f"It needs any of the tables {', '.join(table.name for table in tables)}."
    return " ".join([f"It needs the table {' or '.join(table.name for table in tables)}.", *advice])


def _query(exhibit: Exhibit, view: View) -> pd.DataFrame:
    assert exhibit.query
    try:
        return exhibit.query(view)
    except (duckdb.IOException, FileNotFoundError):
        # The cache was cleared under us; a second run rebuilds what is gone.
        return exhibit.query(view)


def _without_idle_settings(exhibit: Exhibit, printed: Printed, view: View) -> View:
    """Printed figures are not recomputed, so their label must not name a setting that had no effect."""

    def rows(view: View) -> pd.DataFrame:
        return _printed(printed, view.quiet())[0]

    for setting in exhibit.settings:
        reset = view.narrow(None, None, **{setting.name: setting.default})
        if not setting.selects and view[setting] != reset[setting] and rows(view).equals(rows(reset)):
            view.note(f"The setting “{setting.label}” does not change published figures.")
            view = reset
    return view


def _printed(printed: Printed, view: View) -> tuple[pd.DataFrame, View]:
    rows = printed.rows()
    if "area" in rows:
        rows = rows[rows["area"].isin(view.areas)]
    if bounds := periods(rows):
        overlaps = (bounds[0] <= view.months[-1]) & (bounds[1] >= view.months[0])
        rows = rows[overlaps]
        if len(rows):
            # A printed figure cannot be cut to part of its period, so the label gives the whole.
            whole = sorted({*view.months, bounds[0][overlaps].min(), bounds[1][overlaps].max()})
            if len(whole) > len(view.months):
                view.note(f"These figures cover {period_label(whole)}: the report does not print them by month.")
            view = view.narrow(months=whole)
    view.add_notes(map(Note, printed.notes))
    return (printed.shape(rows, view) if printed.shape else rows), view
