"""Notes on the test results that are reported, invalid or unknown, and on terms that were not supplied."""

from collections.abc import Collection, Iterable

import pandas as pd

from rampwatch.engine.areas import areas_label
from rampwatch.engine.epoch import STARTS_HOUR
from rampwatch.engine.methods.net_load import DIRECTIONS
from rampwatch.engine.methods.sufficiency import COMPUTED_TESTS, LIMITING_TESTS, TESTS
from rampwatch.engine.months import day_label, first_day, month_of
from rampwatch.engine.notes import Kind
from rampwatch.engine.programmes import INTERTIE_UNCERTAINTY_REMOVED, UNDERSUPPLY_FROM
from rampwatch.engine.results import by_month
from rampwatch.engine.results.sufficiency import counts, footprint
from rampwatch.engine.results.sufficiency.outcomes import FAILURES, FINAL, SETTINGS
from rampwatch.engine.results.view import View
from rampwatch.engine.store.duck import count_where
from rampwatch.engine.store.tables.sufficiency import RSE_INPUTS


def _either(condition: str, tests: Iterable[str] = LIMITING_TESTS) -> str:
    """SQL for `condition` in any of these tests, where {name} stands for test and direction, and {way} for the last."""
    return " OR ".join(f"({condition.format(name=f'{t}_{way}', way=way)})" for t in tests for way in DIRECTIONS)


_UNKNOWN = "has_inputs AND {name}_failed IS NULL"
_UNDECIDED = f"{_UNKNOWN} AND uncertainty_{{way}}_mw IS NOT NULL"
_MAGNITUDES = [f"{term}_{way}_mw" for term in ("bid_range", "uncertainty", "diversity", "credit") for way in DIRECTIONS]
_INTERTIE_COLUMNS = {f"intertie_uncertainty_{way}_mw" for way in DIRECTIONS}
_DOUBTS = {
    f"least({', '.join(_MAGNITUDES)}) < 0": (
        "have a negative bid range, uncertainty, diversity benefit or credit. Check the signs: downward ones too "
        "are positive magnitudes"
    ),
    "least(import_capability_mw, export_capability_mw) < 0": (
        "have a negative transfer capability, which leaves the flexibility test unknown. Import it as a magnitude"
    ),
    _either(f"{_UNKNOWN} AND uncertainty_{{way}}_mw IS NULL", ["flexibility"]): (
        "have no flexibility result: the test inputs leave the uncertainty empty, and the forecasts do not give it"
    ),
    _either(f"{_UNDECIDED} AND diversity_{{way}}_mw IS NULL", ["flexibility"]): (
        "have no flexibility result for want of the diversity benefit, so failures may be understated"
    ),
    _either(f"{_UNDECIDED} AND credit_{{way}}_mw IS NULL", ["flexibility"]): (
        "have no flexibility result for want of the credit, which needs the 15-minute transfer before the hour, "
        "so failures may be understated"
    ),
    _either(_UNKNOWN, ["capacity"])
    + " OR "
    + _either(f"{_UNDECIDED} AND diversity_{{way}}_mw + credit_{{way}}_mw IS NOT NULL", ["flexibility"]): (
        "lack a result because a required cell of the test inputs is empty"
    ),
}
"""These make a count of capacity and flexibility failures wrong or too low."""
_CAVEATS = _DOUBTS | {
    _either("{name}_reported IS NOT NULL", COMPUTED_TESTS): "count a result as the market reported it",
    _either("{name}_reported <> {name}_recomputed", COMPUTED_TESTS): (
        "have a reported result that differs from the recomputed one"
    ),
    _either("{name}_unsized AND {name}_shortfall_mw IS NOT NULL", ["flexibility"]): (
        "fail whatever the unknown diversity benefit or credit was, by at least the shortfall given"
    ),
    _either("{name}_invalid", TESTS): "have an invalid failure, which counts as a pass",
    f"has_inputs AND {STARTS_HOUR} AND balancing_up_failed IS NULL": (
        "start an hour that has no balancing result, which needs load and base schedules for all four intervals"
    ),
}


def _counts(view: View, all_runs: bool) -> pd.DataFrame:
    """By area. Remembered, because every chart on a page asks."""
    counted = ", ".join(f"{count_where(condition)} AS caveat_{k}" for k, condition in enumerate(_CAVEATS))
    sql = f"SELECT area, month, count(*) AS total, {counted} FROM outcomes GROUP BY area, month"
    result = FAILURES if all_runs else FINAL
    name = f"caveats of {result.name}"
    monthly = by_month.rows(
        name, view.only(SETTINGS), lambda months: months.sql(sql, outcomes=result), result, on_disk=True
    )
    return monthly.drop(columns="month").groupby("area", as_index=False).sum()


def note_doubts(view: View) -> None:
    """The caveats that even a summary must carry."""
    _note_counts(view, _DOUBTS, all_runs=False)
    _note_lists(view, all_runs=False)


def note_caveats(view: View, *, all_runs: bool = False) -> None:
    """Say which results are reported, invalid or unknown, and which terms were not supplied."""
    _note_counts(view, _CAVEATS, all_runs)
    _note_lists(view, all_runs)
    if silent := set(view.areas) - set(_counts(view, all_runs)["area"]):
        view.note(
            f"{areas_label(silent)}: no results{'' if all_runs else ' of the final (T-40) run'} in these months.",
            Kind.GAP,
        )
    _note_terms(view)


def _note_lists(view: View, all_runs: bool) -> None:
    if len(listed := counts.monthly(view, all_runs=all_runs).query("lists_failures")):
        view.note(
            f"{areas_label(listed['area'])}: the reported results list failures only, so they give a count and no "
            "share. If every interval that is not listed passed, set unlisted=pass.",
            Kind.GAP,
        )


def _note_counts(view: View, conditions: Collection[str], all_runs: bool) -> None:
    found, unit = _counts(view, all_runs), "evaluations (interval and run)" if all_runs else "intervals"
    for k, (condition, text) in enumerate(_CAVEATS.items()):
        if condition in conditions and len(affected := found[found[f"caveat_{k}"] > 0]):
            share = f"{affected[f'caveat_{k}'].sum():,} of {affected['total'].sum():,} {unit}"
            view.note(
                f"{areas_label(affected['area'])}: {share} {text}.", Kind.GAP if condition in _DOUBTS else Kind.REMARK
            )


def _note_terms(view: View) -> None:
    stored = view.data.partitions(RSE_INPUTS, view.areas, view.months)
    empty = {(area, month): footprint.left_empty(view, area, month) for area, month, _ in stored}
    if areas := {area for (area, _), columns in empty.items() if columns & footprint.UNCERTAINTY_COLUMNS}:
        view.note(f"{areas_label(areas)}: where uncertainty is not supplied, it is computed from the forecasts.")
    if areas := {
        area
        for (area, month), columns in empty.items()
        if columns & _INTERTIE_COLUMNS and first_day(month) < INTERTIE_UNCERTAINTY_REMOVED
    }:
        view.note(
            f"{areas_label(areas)}: before {day_label(INTERTIE_UNCERTAINTY_REMOVED)} the capacity test also held "
            "intertie uncertainty. Where it is not supplied it counts as zero, so failures may be understated.",
            Kind.GAP,
        )
    counts_from = month_of(UNDERSUPPLY_FROM)
    if areas := {
        area for (area, month), columns in empty.items() if "undersupply_mw" in columns and month >= counts_from
    }:
        view.note(f"{areas_label(areas)}: where undersupply is not supplied, it counts as zero.")
    unpooled = {month for (_, month), columns in empty.items() if columns & footprint.DIVERSITY_COLUMNS}
    if absent := {area for month in unpooled for area in footprint.without_forecasts(view, month)}:
        view.note(
            f"The diversity benefit is unknown where it is not supplied: the footprint lacks forecasts for "
            f"{areas_label(absent)}. The market footprint setting chooses its areas."
        )
