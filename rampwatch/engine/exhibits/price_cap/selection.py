"""The methodologies that a view asks for and can compute, and their caps with notes on the inputs."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import partial

import pandas as pd

from rampwatch.engine.areas import area_name
from rampwatch.engine.errors import NoDataError
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.exhibits.price_cap.naming import named
from rampwatch.engine.methods.price_cap import GAS, SOCAL_GAS, Methodology
from rampwatch.engine.months import period_label
from rampwatch.engine.results import clock_shifts, load_series, screened
from rampwatch.engine.results.price_cap import inputs, methodologies
from rampwatch.engine.results.price_cap.caps import cap_files
from rampwatch.engine.results.price_cap.methodologies import CHANGES, METHOD, RECOMMENDED
from rampwatch.engine.results.reported import first_days
from rampwatch.engine.results.view import View
from rampwatch.engine.store.duck import Files
from rampwatch.engine.store.tables.prices import PRICES
from rampwatch.engine.words import counted

SETTINGS = (METHOD, *CHANGES, *inputs.SETTINGS)
CAP_NOTE = (
    "For each trade day and hour, a quantile regression of past prices in that hour is evaluated at the day's gas "
    "price or the hour's net load, and multiplied by the scalar. An a/b look-back is the a days before the trade day "
    "and the b days that start on its date a year earlier."
)
_SHORT_SHARE = 0.9

cap_exhibit = partial(Exhibit, needs=(PRICES,), settings=SETTINGS)


def one(view: View) -> Methodology:
    """For a chart of a single methodology: of several, the recommended one or else the first."""
    numbers = view[METHOD]
    return methodologies.chosen(view)[numbers.index(RECOMMENDED) if RECOMMENDED in numbers else 0]


def one_usable(view: View) -> Methodology:
    methodology = one(view)
    if len(view[METHOD]) > 1:
        view.note(f"This exhibit takes one methodology at a time, and shows {methodology.name}.")
    return usable(view, [methodology])[0]


def with_own(view: View, numbers: Iterable[int]) -> list[Methodology]:
    """These of the report's methodologies, and those that the user's changes define."""
    own = [m for m in methodologies.chosen(view) if not m.name.isdecimal()]
    return [*(methodologies.published()[number] for number in numbers), *own]


def usable(view: View, asked: Sequence[Methodology]) -> list[Methodology]:
    """The methodologies whose inputs are there. Notes name the inputs, and say why each of the others is left out."""
    view.note(f"Price: {_mean_of(inputs.nodes(view))}.")
    by_obstacle = defaultdict(list)
    for methodology in asked:
        by_obstacle[inputs.obstacle(view, methodology)].append(methodology)
    found = by_obstacle.pop("", [])
    reasons = [f"{named(m.name for m in left)} cannot be computed: {why}." for why, left in by_obstacle.items()]
    if not found:
        raise NoDataError(" ".join(reasons))
    for feature, label in ((GAS, "Gas"), (SOCAL_GAS, "SoCal gas")):
        if any(feature in m.features for m in found):
            view.note(f"{label}: {_mean_of(inputs.hubs(view, feature))}.")
    for reason in reasons:
        view.note(reason)
    return found


def caps(view: View, computable: Sequence[Methodology]) -> Files:
    """The methodologies' caps by interval, with notes on where a cap is missing or less certain."""
    files = cap_files(view, computable)
    counts = view.sql(
        f"""
        SELECT method, month, reason, net_load_from, count(price) AS priced, count(*) - count(price) AS unpriced,
            count(price) FILTER (sample_days < {_SHORT_SHARE} * look_back_days) AS short,
            count(price) FILTER (cap <= 0) AS not_positive
        FROM caps GROUP BY ALL ORDER BY ALL
        """,
        caps=files,
    )
    capped = counts[counts["reason"] == ""]
    for source in capped["net_load_from"].unique():
        note_net_load(view, source)
    if unpriced := counts.groupby("method")["unpriced"].sum().max():
        lack, are = ("lacks", "is") if unpriced == 1 else ("lack", "are")
        subject = f"{counted(unpriced, 'interval')} of these months"
        view.note(f"{subject} {lack} a price at one node or more, and {are} left out.")
    for reason, part in counts[counts["reason"] != ""].groupby("reason"):
        _note_count(view, part, "priced", f"have no cap: {reason}")
    _note_count(view, capped, "short", f"have a cap from under {_SHORT_SHARE:.0%} of the look-back's days")
    _note_count(view, capped, "not_positive", "have a cap of zero or less, and so no scale")
    return files


def note_net_load(view: View, source: str) -> None:
    if not source:
        return
    area = area_name(inputs.AREA)
    if source == "fmm":
        view.note(f"Net load: {area}'s 15-minute forecasts.")
    else:
        view.note(f"Net load: {area}'s actuals, which are not known a day ahead.")
        if view.data.source == "imported":
            view.note(f"The actual load is {load_series.NAMES[source]}. Each hour's cap rests on one kind of load.")
        spans = clock_shifts.shifts(view.data, inputs.NET_LOAD_TABLES[source], inputs.AREA)
        own = [span for span in spans if (span.series == "60-minute") == (source == "hourly")]
        screened.note_shifts(view.narrow([inputs.AREA]), own, view.months)
    reported = first_days(view.data, inputs.NET_LOAD_TABLES[source], inputs.AREA, view.months)
    if absent := [name for name in ("solar", "wind") if f"{name}_mw" not in reported]:
        view.note(f"That table has no {' or '.join(absent)} for {area}, so none is taken off the load.")


def title(subject: str, view: View) -> str:
    """The subject, and the view's one methodology. A custom one's changes are listed under the title."""
    name = one(view).name
    return f"{subject}, methodology {METHOD.choices.get(name, name)}"


def _mean_of(names: Sequence[str]) -> str:
    return names[0] if len(names) == 1 else f"the mean of {inputs.listed(names)}"


def _note_count(view: View, counts: pd.DataFrame, column: str, finding: str) -> None:
    counts = counts[counts[column] > 0]
    if len(counts):
        totals = counts.groupby("method")[column].sum()
        amount = f"{'up to ' if totals.nunique() > 1 else ''}{totals.max():,} priced intervals"
        view.note(f"{named(totals.index)}: {amount} ({period_label(list(counts['month']))}) {finding}.")
