"""From the typed rows of an OASIS report to the rows of our tables."""

from collections.abc import Iterator

import pandas as pd

from rampwatch.engine.areas import known_areas
from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.oasis_reports import FILE, Declaration
from rampwatch.engine.sources.reader import Batch, Options
from rampwatch.engine.store.tables.market import LOAD_ADJUSTMENTS
from rampwatch.engine.store.tables.net_load import ACTUALS, FORECASTS
from rampwatch.engine.store.tables.transfers import CONFORMANCE


def batches(rows: pd.DataFrame, report: Declaration, file: str, options: Options) -> Iterator[Batch]:
    table = report.fills
    keys = [*table.key_names, *(["kind"] if "kind" in rows else [])]
    if "published" in rows:
        is_last = rows["published"] == rows.groupby(keys)["published"].transform("max")
        if not is_last.all():
            options.note("Where several market runs gave a value for an interval, the last one is kept.")
        rows = rows[is_last]
    if "day" in keys and "hour_ending" in rows:
        rows = _daily_means(rows, report, options)
    for kind, part in rows.groupby("kind") if "kind" in rows else [("mw", rows)]:
        part = with_ciso(part, kind.removesuffix("_mw"), report, file, options) if report.ciso_hubs else part
        part = _signed(part.rename(columns={"mw": kind}), report, file, options)
        is_actual = part["market"] == "actual" if table is FORECASTS else pd.Series(False, part.index)
        if is_actual.any():
            yield Batch(ACTUALS, part[is_actual].assign(interval_minutes=60))
        if not is_actual.all():
            yield Batch(table, part[~is_actual])
        if table is LOAD_ADJUSTMENTS:
            yield Batch(CONFORMANCE, part.assign(market="hasp", conformance_mw=part["adjustment_mw"]))


def _signed(rows: pd.DataFrame, report: Declaration, file: str, options: Options) -> pd.DataFrame:
    for name in report.signs.keys() & set(rows.columns):
        sign, is_negative = report.signs[name], (rows[name] < 0).any()
        if sign == "magnitude" and is_negative:
            if (rows[name] > 0).any():
                remedy = f'set signs.{name} to "keep" or "reverse" under [{report.name}] in {FILE}'
                raise FileError(file, f"has values of both signs for {name}, so its convention is unclear; {remedy}")
            options.note(f"OASIS writes {name} with a minus; it is stored as a magnitude.")
        if sign == "reverse" or (sign == "magnitude" and is_negative):
            rows = rows.assign(**{name: 0 - rows[name]})
    return rows


def _daily_means(rows: pd.DataFrame, report: Declaration, options: Options) -> pd.DataFrame:
    names = [column.name for column in report.fills.values if column.name in rows and column.kind == "number"]
    rows = rows.drop_duplicates()
    by_day = rows.groupby(report.fills.key_names)[names]
    varies = by_day.transform("nunique") > 1
    if varies.any(axis=None):
        options.note("Where a value changes within a day, the day has the mean of its hours.")
    rows = rows.assign(**rows[names].mask(varies, by_day.transform("mean")))
    return rows.drop(columns="hour_ending").drop_duplicates()


def with_ciso(rows: pd.DataFrame, fuel: str, report: Declaration, file: str, options: Options) -> pd.DataFrame:
    """The trading hubs become their sum. An interval that lacks one is missing: a partial sum would look like a dip."""
    key = ["market", "interval_start"]
    rows = rows[["area", *key, "mw"]].drop_duplicates()
    if (clashes := rows.dropna().duplicated(["area", *key])).any():
        raise FileError(file, "has a second value for its hub and interval; remove one", int(clashes.idxmax()))
    at_hub = rows["area"].isin(report.ciso_hubs)
    if unknown := sorted(set(rows["area"][~at_hub].unique()) - known_areas().keys()):
        options.note(
            f"The wind or solar hub {', '.join(unknown)} is unknown, and is stored as an area of its own. If it lies "
            f"in California ISO, whose total then lacks it, add it to ciso_hubs under [{report.name}] in {FILE}."
        )
    if not at_hub.any():
        return rows
    hubs = rows[at_hub]
    by_hub = hubs.groupby([*key, "area"])["mw"].first().unstack().reindex(columns=report.ciso_hubs)
    lacking, starts = by_hub.isna(), by_hub.index.get_level_values("interval_start")
    for hub in report.ciso_hubs[2:]:
        # ZP26 had no wind in earlier years, and a new hub has a first day. It has long had solar.
        listed = hubs.loc[hubs["area"] == hub, "interval_start"]
        counts = (starts >= listed.min()) | (len(listed) > 0 and (hub, fuel) == ("ZP26", "solar"))
        lacking[hub] &= counts
        if not counts.all():
            options.note(f"California ISO {fuel} is summed without {hub} until the file lists that hub.")
    if lacking.any(axis=None):
        absent = ", ".join(lacking.columns[lacking.any()])
        options.note(f"California ISO {fuel} is left empty in intervals that lack the hub {absent}.")
    totals = by_hub.sum(axis=1).mask(lacking.any(axis=1)).rename("mw").reset_index().assign(area="CISO")
    first_rows = hubs.index.to_series().groupby([hubs[name] for name in key]).min()
    return pd.concat([rows[~at_hub], totals.set_axis(first_rows.to_numpy())])
