"""A flexible capacity study as an exhibit: the months on offer, its rows and the period that they cover."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from rampwatch.engine.areas import area_name
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.methods import flexibility
from rampwatch.engine.months import month_label, period_label
from rampwatch.engine.results.flex.readings import net_load_months
from rampwatch.engine.results.flex.study import Study
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.tables.net_load import ACTUALS


def period(rows: pd.DataFrame) -> str:
    """Projected rows say which actuals they rest on."""
    label = period_label(list(rows["month"]))
    if "base_month" not in rows:
        return label
    projected = rows[rows["base_month"].notna() & (rows["base_month"] != rows["month"])]
    if projected.empty:
        return label
    base = period_label(list(projected["base_month"]))
    if len(projected) == len(rows):
        return f"{label}, projected from the actuals of {base}"
    return f"Actuals of {base}, and their projection to {period_label(list(projected['month']))}"


@dataclass(frozen=True, eq=False)
class StudyExhibit(Exhibit):
    """Its month filter picks actual months, and offers only those that have a net load."""

    def months(self, data: Snapshot, areas: Sequence[str] = ()) -> list[str]:
        if data.source == "published":
            return super().months(data, areas)
        usable = {month for area in areas or data.entities(ACTUALS) for month in net_load_months(data, area)}
        return sorted(usable) or super().months(data, areas)


study_exhibit = partial(StudyExhibit, needs=(ACTUALS,), period=period)


def monthly(studies: Iterable[Study]) -> pd.DataFrame:
    return pd.concat([study.months for study in studies], ignore_index=True)


def with_categories(rows: pd.DataFrame, total: Any, share: pd.Series, pattern: str = "{}_mw") -> pd.DataFrame:
    parts = flexibility.categories(total, share.to_numpy(float))
    return rows.assign(**{pattern.format(name): part for name, part in parts._asdict().items()})


def where(row: pd.Series, rows: pd.DataFrame) -> str:
    """A row's month for a headline, and its area if there are several."""
    return month_label(row["month"]) + (f", {area_name(row['area'])}" if rows["area"].nunique() > 1 else "")


def years_period(rows: pd.DataFrame) -> str:
    return " to ".join(map(str, sorted({rows["year"].min(), rows["year"].max()})))
