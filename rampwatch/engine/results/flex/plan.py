"""Decides how one area's actual months are projected: from which months, to which years, by what factors."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import pandas as pd

from rampwatch.engine.methods import projection
from rampwatch.engine.months import month_label, shift
from rampwatch.engine.results import memo
from rampwatch.engine.results.flex.days import ACTUAL_DAYS, Scaling
from rampwatch.engine.results.flex.readings import net_load_months, reported
from rampwatch.engine.results.flex.settings import ADDED, INSTALLED, LOAD_GROWTH, STUDY_YEAR
from rampwatch.engine.results.view import View
from rampwatch.engine.store import duck
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.tables.flexibility import BUILDOUT, LOAD_FORECAST

COMPLETE_PCT = 90
"""A month with fewer of its three-hour windows, or of its hours, is incomplete."""
_LEAD_YEARS = 2  # The 2023 assessment rests on 2021.
_NO_OUTPUT = "there is no actual {0} output to scale, so its {0} capacity is left out"


def has_typed_growth(view: View) -> bool:
    return view[LOAD_GROWTH] is not None or any(view[setting] for setting in ADDED.values())


def can_project(view: View) -> bool:
    """Whether any of the view's areas has something to scale by."""
    return has_typed_growth(view) or any(view.data.partitions(table, view.areas) for table in (BUILDOUT, LOAD_FORECAST))


def actual_days(view: View, months: list[str]) -> pd.DataFrame:
    """One area's daily ramps in those of `months` that have a net load."""
    usable = sorted(set(months) & set(net_load_months(view.data, view.area)))
    view = view.narrow(months=usable).only(ACTUAL_DAYS.settings)
    query = f"FROM days ORDER BY {'day' if usable else 'month'}"
    return memo.rows("daily ramps", view, lambda: view.sql(query, days=ACTUAL_DAYS))


@lru_cache(maxsize=4096)
def _capacities_mw(data: Snapshot, area: str, fuel: str, base_month: str, month: str) -> tuple[float, float]:
    """Every chart of a page asks for the same ones."""
    return projection.capacities_mw(_buildout(data, area), fuel, base_month, month)


@lru_cache(maxsize=64)
def _buildout(data: Snapshot, area: str) -> pd.DataFrame:
    return duck.query("FROM buildout", buildout=data.files(BUILDOUT, [area]))


@dataclass(frozen=True)
class Plan:
    view: View
    """Of one area that has a net load in some of the months."""

    @cached_property
    def base_months(self) -> list[str]:
        """One for each calendar month: the latest complete one asked for, else the nearest that there is.

        Months beyond those asked for keep the seasonal shares from changing with the filter.
        """
        coverage = self._nearby_days.groupby("month")["coverage_pct"].mean()
        last = self.view.months[-1]

        def preference(month: str) -> tuple[bool, bool, int]:
            years_off = abs(int(month[:4]) - int(last[:4]))
            return month not in self.view.months, coverage[month] < COMPLETE_PCT, years_off

        ranked = sorted(coverage.index[coverage > 0], key=preference, reverse=True)
        return sorted({month[5:]: month for month in ranked}.values())

    @property
    def study_year(self) -> int:
        return self.view[STUDY_YEAR] or int(self.base_months[0][:4]) + _LEAD_YEARS

    def scaling(self, base_month: str, year: int) -> Scaling:
        """The factors on load, solar and wind from `base_month` to that month of `year`, with a note on each guess."""
        month = f"{year}-{base_month[5:]}"
        years = year - int(base_month[:4])
        solar, wind = (self._capacity_factor(fuel, base_month, month, years) for fuel in ("solar", "wind"))
        return Scaling(base_month, month, solar, wind, self._load_factor(month, years))

    @cached_property
    def _nearby_days(self) -> pd.DataFrame:
        first, last = shift(self.view.months[0], -11), shift(self.view.months[-1], 11)
        return actual_days(
            self.view, [m for m in net_load_months(self.view.data, self.view.area) if first <= m <= last]
        )

    def _load_factor(self, month: str, years: int) -> float | None:
        view = self.view
        forecast = view.data.months(LOAD_FORECAST, view.areas) if "load" in reported(view) else []
        if (growth_pct := view[LOAD_GROWTH]) is not None:
            if month in forecast:
                self.view.note_for_area("the load growth rate is used in place of the hourly load forecast")
            return projection.growth_factor(growth_pct, years)
        if month in forecast:
            return None
        uncovered = month_label(month) if any(m[:4] == month[:4] for m in forecast) else month[:4]
        self.view.note_for_area(
            f"{uncovered} has no hourly load forecast and no growth rate is set, so its load is not scaled"
        )
        return 1.0

    def _capacity_factor(self, fuel: str, base_month: str, month: str, years: int) -> float:
        added_mw = self.view[ADDED[fuel]] * max(years, 0)
        buildout = _buildout(self.view.data, self.view.area)
        planned = buildout[buildout["fuel"].isin(projection.FUELS[fuel])]
        if fuel not in reported(self.view):
            if added_mw or planned["capacity_mw"].any():
                self.view.note_for_area(_NO_OUTPUT.format(fuel))
            return 1.0
        if len(planned):
            base_mw, study_mw = _capacities_mw(self.view.data, self.view.area, fuel, base_month, month)
            if planned["month"].max()[:4] < month[:4]:
                self.view.note_for_area(
                    f"the build-out's {fuel} capacity is held level after {month_label(planned['month'].max())}"
                )
            return (study_mw + added_mw) / base_mw
        if not added_mw:
            self.view.note_for_area(f"there is no {fuel} build-out and no MW are added, so {fuel} is not scaled")
            return 1.0
        installed_mw = self.view[INSTALLED[fuel]] or self._highest_output_mw(fuel)
        return 1 + added_mw / installed_mw if installed_mw > 0 else 1.0

    def _highest_output_mw(self, fuel: str) -> float:
        days = self._nearby_days
        highest_mw = days.loc[days["month"].isin(self.base_months), f"peak_{fuel}_mw"].max()
        if highest_mw > 0:
            self.view.note_for_area(
                f"the highest {fuel} output, {highest_mw:,.0f} MW, stands in for installed capacity, which overstates "
                f"the effect of added MW. Give the installed MW in the settings ({INSTALLED[fuel].name})"
            )
        else:
            self.view.note_for_area(_NO_OUTPUT.format(fuel))
        return highest_mw
