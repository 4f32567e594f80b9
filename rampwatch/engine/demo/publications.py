"""What the simulated market publishes, for its last month: as much as a first sync brings of the real one."""

from collections.abc import Iterator

import pandas as pd

from rampwatch.engine.demo.builder import MONTHS, Part, generator
from rampwatch.engine.demo.conformance import CONFORMANCE_PART
from rampwatch.engine.demo.evaluation import EVALUATION_PART
from rampwatch.engine.demo.operators import HUB, operators
from rampwatch.engine.epoch import HOUR_START_US, HOUR_US, QUARTER_HOUR_US
from rampwatch.engine.progress import Progress
from rampwatch.engine.results.view import View
from rampwatch.engine.store.partitions import Piece, pieces_of
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.tables import market
from rampwatch.engine.store.tables.sufficiency import RSE_INPUTS
from rampwatch.engine.store.tables.transfers import CONFORMANCE, TRANSFERS

_DAY_AHEAD_AREAS = (HUB, "PACE", "PACW")
_DIVERSITY_SHARE = 0.35

# The part must not wait for the uncertainty method, so half the ramping capability stands in where it is not an input.
_TERMS = f"""
    SELECT i.*, direction, sign, if(sign > 0, import_capability_mw, export_capability_mw) AS capability_mw,
        coalesce(if(sign > 0, uncertainty_up_mw, uncertainty_down_mw), if(sign > 0, ramp_up_mw, ramp_down_mw) / 2)
            AS gross_mw,
        {_DIVERSITY_SHARE} * gross_mw AS diversity_mw, greatest(-sign * coalesce(t.net_import_mw, 0), 0) AS credit_mw
    FROM inputs i CROSS JOIN (VALUES ('up', 1), ('down', -1)) ways(direction, sign)
    LEFT JOIN transfers t ON t.area = i.area AND t.market = 'fmm'
        AND epoch_us(t.interval_start) = epoch_us(i.interval_start) // {HOUR_US} * {HOUR_US} - {QUARTER_HOUR_US}
"""
_QUERIES = {
    market.MARKET_REQUIREMENTS: f"""
        SELECT *, round(gross_mw - diversity_mw, 1) AS net_uncertainty_mw,
            round(sign * load_change_mw + gross_mw - least(capability_mw, diversity_mw + credit_mw), 1)
                AS requirement_mw
        FROM ({_TERMS})
    """,
    market.RAMPING_PRODUCT: f"""
        SELECT area, interval_start + to_minutes(minutes) AS interval_start, market, direction,
            round(share * gross_mw, 1) AS product_uncertainty_mw
        FROM ({_TERMS}),
            (VALUES ('fmm', 0, 1), ('rtd', 0, 0.3), ('rtd', 5, 0.3), ('rtd', 10, 0.3)) m(market, minutes, share)
        WHERE run = 'T-40'
    """,
    market.TRANSFER_LIMITS: """
        SELECT area, interval_start, market, import_capacity_mw - base_import_mw AS import_limit_mw,
            export_capacity_mw + base_import_mw AS export_limit_mw
        FROM transfers
    """,
}


def _day_ahead_results(view: View) -> pd.DataFrame:
    hours = view.narrow(_DAY_AHEAD_AREAS).sql(
        f"""
        SELECT area, make_timestamptz({HOUR_START_US}) AS interval_start,
            if(sign > 0, 'IRU', 'IRD') AS product, round(2 * avg(gross_mw)) AS requirement_mw
        FROM ({_TERMS}) GROUP BY ALL ORDER BY ALL
        """,
        inputs=RSE_INPUTS,
        transfers=TRANSFERS,
    )
    supply = (hours["requirement_mw"] * generator("day-ahead supply").lognormal(0.6, 0.25, len(hours))).round()
    short = (hours["requirement_mw"] - supply).clip(lower=0)
    return hours.assign(supply_mw=supply, insufficiency_mw=short, failed=short > 0)


def _build(data: Snapshot, progress: Progress) -> Iterator[Piece]:
    view = View(data, tuple(operators()), (MONTHS[-1],))
    for done, (table, query) in enumerate(_QUERIES.items()):
        progress("Simulating the market's publications", done / len(_QUERIES))
        yield from pieces_of(table, view.sql(query, inputs=RSE_INPUTS, transfers=TRANSFERS))
    yield from pieces_of(market.DAY_AHEAD_RESULTS, _day_ahead_results(view))


def _build_adjustments(data: Snapshot, progress: Progress) -> Iterator[Piece]:
    rows = View(data, (HUB,), (MONTHS[-1],)).sql(
        """
        SELECT area, interval_start, conformance_mw AS adjustment_mw,
            if(hour_ending < 12, 'Morning ramp', if(hour_ending < 21, 'Solar ramp', 'Load uncertainty')) AS reason
        FROM conformance WHERE market = 'hasp' AND conformance_mw <> 0
        """,
        conformance=CONFORMANCE,
    )
    yield from pieces_of(market.LOAD_ADJUSTMENTS, rows)


PUBLICATIONS_PART = Part("publications", 1, (*_QUERIES, market.DAY_AHEAD_RESULTS), _build, after=(EVALUATION_PART,))
ADJUSTMENTS_PART = Part("adjustments", 1, (market.LOAD_ADJUSTMENTS,), _build_adjustments, after=(CONFORMANCE_PART,))
