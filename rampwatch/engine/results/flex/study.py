"""The monthly need of each area, for the actual months or a projected year."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from rampwatch.engine.areas import area_name
from rampwatch.engine.errors import NoDataError
from rampwatch.engine.methods import flexibility
from rampwatch.engine.methods.net_load import COMPONENTS
from rampwatch.engine.months import day_label, first_day, month_label
from rampwatch.engine.results.flex import settings
from rampwatch.engine.results.flex.days import Curves, Scaling, actual_curves, daily_ramps, projected_curves
from rampwatch.engine.results.flex.plan import COMPLETE_PCT, Plan, actual_days, can_project, has_typed_growth
from rampwatch.engine.results.flex.readings import net_load_months, note_series, reported
from rampwatch.engine.results.reported import first_days
from rampwatch.engine.results.screened import SCREENING
from rampwatch.engine.results.view import View
from rampwatch.engine.seasons import CATEGORY_SEASONS, by_month
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.tables.net_load import ACTUALS

YEARS_AFTER_STUDY = {"study": 0, "advisory_1": 1, "advisory_2": 2}
CASES = ("actual", *YEARS_AFTER_STUDY)
_WARNINGS = {
    "on_frozen": "largest ramp starts or ends on a frozen reading",
    "at_gap": "largest ramp spans or borders a gap",
    "on_jump": "largest ramp gains over a quarter of its size in one step, which may be a fault",
    "secondary_on_frozen": "largest secondary ramp starts or ends on a frozen reading",
    "secondary_at_gap": "largest secondary ramp spans or borders a gap",
}


@dataclass(frozen=True)
class Study:
    """One area and case. Both frames have `base_month`, which for actual months is `month`."""

    view: View
    case: str
    days: pd.DataFrame
    """The rows of `daily_ramps` that have a ramp."""
    months: pd.DataFrame
    """The row of each month's largest ramp, with its need, shares and warnings."""
    scalings: dict[str, Scaling]

    def curves(self, month: str) -> Curves:
        return projected_curves(self.view, self.scalings[month]) if self.scalings else actual_curves(self.view, month)


def chosen(view: View) -> list[Study]:
    """Each area's study for the year that the settings choose."""
    case = view[settings.CASE]
    if case == "auto":
        case = "study" if view[settings.STUDY_YEAR] or has_typed_growth(view) else "actual"
        if case == "actual" and can_project(view):
            view.note(f"These are the actual months. The study year ({settings.CASE.name}=study) projects them.")
    return studies(view, [case])


def studies(view: View, cases: Iterable[str]) -> list[Study]:
    """An area with nothing to project by gets its actual months alone."""
    found = []
    for plan in plans(view):
        wanted = list(cases)
        if wanted != ["actual"] and not can_project(plan.view):
            wanted = ["actual"]
            view.note(
                f"{area_name(plan.view.area)}: with no build-out, load forecast, growth rate or added MW, "
                "the study runs on the actual months."
            )
        found += [actual(plan.view) if case == "actual" else projected(plan, case) for case in wanted]
    if not (found := [study for study in found if len(study.months)]):
        raise NoDataError(
            "There is no three-hour ramp in these areas and months: that takes readings three hours apart, "
            "each with all of the load, solar and wind that its area reports."
        )
    return found


def plans(view: View) -> Iterator[Plan]:
    for area in view.areas:
        own, usable = view.narrow([area]), net_load_months(view.data, area)
        stored = [month for month in view.data.months(ACTUALS, [area]) if view.months[0] <= month <= view.months[-1]]
        if lacking := [month for month in stored if month not in usable]:
            own.note_for_area(f"no net load for {listed(lacking)}, where a component that other months have is missing")
        if absent := [name for name in COMPONENTS if name not in reported(own)]:
            own.note_for_area(f"the actuals have no {' or '.join(absent)}, so net load leaves that out")
        for name, day in first_days(view.data, ACTUALS, area, view.months).items():
            if stored and day > first_day(stored[0]):
                own.note_for_area(
                    f"{name.removesuffix('_mw')} starts on {day_label(day)}; earlier net load leaves it out"
                )
        if months := [month for month in view.months if month in usable]:
            plan = Plan(own.narrow(months=months))
            if actual_days(plan.view, months)["ramp_mw"].notna().any():
                yield plan


def actual(view: View) -> Study:
    # Seasonal shares draw on the whole calendar year, whichever of its months are asked for.
    years = {month[:4] for month in view.months}
    days = actual_days(view, [month for month in net_load_months(view.data, view.area) if month[:4] in years])
    return _summarise(view, "actual", days.assign(base_month=days["month"]), {})


def projected(plan: Plan, case: str) -> Study:
    scalings = [plan.scaling(month, plan.study_year + YEARS_AFTER_STUDY[case]) for month in plan.base_months]
    days = pd.concat([projected_days(plan.view, scaling) for scaling in scalings], ignore_index=True)
    return _summarise(plan.view, case, days, {scaling.month: scaling for scaling in scalings})


def projected_days(view: View, scaling: Scaling) -> pd.DataFrame:
    chosen = tuple(view.only(settings.READINGS).settings.items())
    return _projected_days(view.data, view.area, chosen, scaling).copy(deep=False)


@lru_cache(maxsize=512)
def _projected_days(data: Snapshot, area: str, chosen: tuple[tuple[str, str], ...], scaling: Scaling) -> pd.DataFrame:
    """A page's charts all draw on the same months, which are too quick to compute for a cache on disk to pay."""
    view = View(data, (area,), (scaling.base_month,), dict(chosen))
    return daily_ramps(projected_curves(view, scaling)).assign(base_month=scaling.base_month)


def listed(months: Iterable[str]) -> str:
    labels = [month_label(month) for month in sorted(set(months))]
    return ", ".join(labels) if len(labels) <= 6 else f"{len(labels)} months from {labels[0]} to {labels[-1]}"


def _summarise(view: View, case: str, days: pd.DataFrame, scalings: dict[str, Scaling]) -> Study:
    months = _with_need(view, _maxima(days))
    shown = months[months["base_month"].isin(view.months)].reset_index(drop=True)
    days = days[days["base_month"].isin(view.months)]
    if empty := set(days["month"]) - set(shown["month"]):
        view.note_for_area(f"too few readings for any three-hour ramp in {listed(empty)}")
    _note_caveats(view, shown)
    return Study(view, case, days.dropna(subset="ramp_mw"), shown.assign(case=case), scalings)


def _maxima(days: pd.DataFrame) -> pd.DataFrame:
    def day_of_largest(column: str) -> pd.DataFrame:
        ranked = days.dropna(subset=column).sort_values(column, ascending=False, kind="stable")
        return ranked.drop_duplicates("month").set_index("month").sort_index()

    months, secondary, by_month = day_of_largest("ramp_mw"), day_of_largest("secondary_ramp_mw"), days.groupby("month")
    months = months.assign(
        **{name: secondary[name].reindex(months.index) for name in days if name.startswith("secondary_")},
        peak_load_mw=by_month["peak_load_mw"].max().reindex(months.index),
        coverage_pct=by_month["coverage_pct"].mean().reindex(months.index),
        set_aside=by_month["set_aside"].sum().reindex(months.index),
    )
    flags = months[list(_WARNINGS)].fillna(False).astype(bool)
    warning = ["; ".join(text for name, text in _WARNINGS.items() if row[name]) for row in flags.to_dict("records")]
    return months.assign(**flags, warning=warning, incomplete=months["coverage_pct"] < COMPLETE_PCT).reset_index()


def _with_need(view: View, months: pd.DataFrame) -> pd.DataFrame:
    given = view.only([settings.MSSC, settings.EPSILON])  # Exhibits of ramps alone declare neither.
    contingency_mw = given[settings.MSSC]
    if contingency_mw is None:
        contingency_mw = settings.LARGEST_CONTINGENCY_MW.get(view.area, 0.0)
        if not contingency_mw and settings.MSSC.name in view.settings:
            view.note_for_area(
                f"its largest contingency ({settings.MSSC.name}) is not set, so the reserve is 3.5% of peak"
            )
    ramp_mw = months["ramp_mw"].to_numpy()
    reserve_mw = flexibility.reserve_mw(months["peak_load_mw"].to_numpy(), contingency_mw)
    share = flexibility.base_share(months["secondary_ramp_mw"].to_numpy(), ramp_mw)
    seasons = np.array([by_month(CATEGORY_SEASONS)[int(month[5:])] for month in months["month"]], dtype=str)
    years, complete = np.array([month[:4] for month in months["month"]]), ~months["incomplete"].to_numpy()
    adjusted, counted = np.full(len(months), np.nan), np.zeros(len(months), dtype=np.int64)
    for year in set(years):
        rows = years == year
        adjusted[rows] = flexibility.seasonal_share(share[rows], seasons[rows], complete[rows])
        counted[rows] = [(rows & complete & (seasons == season)).sum() for season in seasons[rows]]
    return months.assign(
        # Without a load the reserve is the contingency alone, and there is no peak to print.
        peak_load_mw=months["peak_load_mw"] if "load" in reported(view) else np.nan,
        reserve_mw=reserve_mw,
        epsilon_mw=given[settings.EPSILON],
        need_mw=flexibility.need_mw(ramp_mw, reserve_mw, given[settings.EPSILON]),
        base_share=share,
        seasonal_base_share=adjusted,
        season=seasons,
        season_months=counted,
    )


def _note_caveats(view: View, months: pd.DataFrame) -> None:
    """Faults are named by their base month, so that several projected years repeat no note."""
    base_days = actual_days(view, list(months["base_month"]))
    if len(months) and len(screened := base_days[base_days["set_aside"] > 0]):
        where = listed(screened["month"])
        view.note_for_area(f"screening set aside bad readings in {where}; the data quality findings list them")
    note_series(view, dict(zip(months["base_month"], months["interval_minutes"], strict=True)))
    if not view[SCREENING]:
        view.note("Screening is off: a single bad reading can set a month's maximum.")
    if months["incomplete"].any():
        where = listed(months.loc[months["incomplete"], "month"])
        view.note_for_area(
            f"incomplete in {where}, with under {COMPLETE_PCT}% of the ramps known, so the need may be higher"
        )
    for name, text in _WARNINGS.items():
        if months[name].any():
            view.note_for_area(f"in the readings of {listed(months.loc[months[name], 'base_month'])}, the {text}")
    if len(coarse := months[months["interval_minutes"] > 5]):
        view.note_for_area(
            f"the readings of {listed(coarse['base_month'])} are 15-minute or hourly, which understates ramps"
        )
