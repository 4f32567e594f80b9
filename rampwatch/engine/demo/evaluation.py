"""The simulated sufficiency evaluation: its inputs, and the transfers that follow from them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rampwatch.engine.arrays import Bools, Floats
from rampwatch.engine.demo import ceiling, exchange, fleet, forecasts, reported, rows
from rampwatch.engine.demo.builder import Part, generator
from rampwatch.engine.demo.exchange import Flows
from rampwatch.engine.demo.operators import HUB, before_the_hour, calendar, hourly_mean, operators, opt_ins, opted_in
from rampwatch.engine.methods.limits import SOFT_BID_CAP_USD_PER_MWH
from rampwatch.engine.methods.net_load import net_load
from rampwatch.engine.methods.sufficiency import FINAL_RUN
from rampwatch.engine.progress import Progress
from rampwatch.engine.store.partitions import Piece, pieces_of
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.tables.sufficiency import RSE_INPUTS, RSE_RESULTS
from rampwatch.engine.store.tables.transfers import AET_OPTINS, TRANSFERS
from rampwatch.engine.threads import in_threads

_HARD_BID_CAP_USD_PER_MWH = 2000.0
_SUPPLIED_DIVERSITY_SHARE = 0.52  # About what the engine finds for the simulated footprint.
_UNSERVED_SHARE = 0.3  # Of a capacity shortfall, what the 15-minute market then fails to serve.


@dataclass(frozen=True)
class Evaluation:
    """One area's two years."""

    runs: dict[str, dict[str, np.ndarray]]
    """The columns of `rse_inputs`, by run."""
    flows: Flows
    results: pd.DataFrame | None
    """What the market reported, for the areas in the sample."""


def simulate(data: Snapshot, area: str, flows: Flows | None = None) -> Evaluation:
    """`flows` are the transfers before limits, for an area that does not choose its own."""
    operator, outlook = operators()[area], forecasts.stored(data, area)
    capacity = fleet.plan(operator, outlook)
    flows = flows or exchange.wanted(operator, outlook, capacity)
    offers = {run: fleet.offer(operator, outlook, capacity, run) for run in fleet.RUN_LEADS}
    supplied, most_uncertainty = ceiling.uncertainty_mw(area, outlook)

    final, assisted = offers[FINAL_RUN], opted_in(area)
    imbalance = final["load_mw"] - final["supply_mw"]
    unserved = _UNSERVED_SHARE * np.maximum(imbalance - final["bid_range_up_mw"], 0) * ~assisted
    undersupply = before_the_hour(unserved).round(1)
    up, down = _may_fail(final, most_uncertainty, undersupply)

    # Schedules at the ties carry the base transfer, some firm trade, and any renewable output beyond the load.
    firm = hourly_mean(outlook.rse[0])
    imports = (0.1 * firm + np.maximum(flows.base, 0)).round()
    exports = (0.04 * firm + np.maximum(-flows.base, 0) + np.maximum(hourly_mean(-net_load(outlook.rse)), 0)).round()
    exports = np.maximum(exports, np.ceil(imports - 0.5 * firm))
    shared = {
        "import_base_mw": imports,
        "export_base_mw": exports,
        "import_capability_mw": flows.capacity - flows.base,
        "export_capability_mw": flows.capacity + flows.base,
        "undersupply_mw": undersupply,
        "uncertainty_up_mw": supplied[0],
        "uncertainty_down_mw": supplied[1],
        "diversity_up_mw": (_SUPPLIED_DIVERSITY_SHARE * supplied[0]).round(1),
        "diversity_down_mw": (_SUPPLIED_DIVERSITY_SHARE * supplied[1]).round(1),
        "is_invalid": capacity.disrupted,
    }
    runs = {
        run: {**offer, **shared, "generation_base_mw": (offer["supply_mw"] + exports - imports).round(1)}
        for run, offer in offers.items()
    }
    derated = reported.unrecorded_derates(area, flows)
    flows = exchange.limited(flows, (up | derated) & ~assisted, down)
    results = reported.results(area, runs[FINAL_RUN], flows, derated) if area in reported.AREAS else None
    return Evaluation(runs, flows, results)


def _may_fail(offer: dict[str, Floats], most_uncertainty_mw: Floats, undersupply_mw: Floats) -> tuple[Bools, Bools]:
    """Upward and downward: where an area would fail with the largest requirement and no diversity or credit."""
    imbalance = offer["load_mw"] - offer["supply_mw"]
    rise = offer["load_change_mw"] + undersupply_mw
    up = (imbalance >= offer["bid_range_up_mw"]) | (rise + most_uncertainty_mw[0] > offer["ramp_up_mw"])
    down = (-imbalance >= offer["bid_range_down_mw"]) | (most_uncertainty_mw[1] - rise > offer["ramp_down_mw"])
    return up, down


def _bid_cap_usd_per_mwh(data: Snapshot) -> Floats:
    """The hard cap applies on the days of the hub's highest net load."""
    days, net = calendar()[0], net_load(forecasts.stored(data, HUB).fmm_advisory)
    scarce = np.isin(days, days[net > np.quantile(net, 0.998)])
    return np.where(scarce, _HARD_BID_CAP_USD_PER_MWH, SOFT_BID_CAP_USD_PER_MWH)


def _pieces(area: str, evaluation: Evaluation, bid_cap: Floats) -> list[Piece]:
    flows = evaluation.flows
    hourly_credit = 0.1 * operators()[area].scale_mw * generator("balancing capacity", area).random(len(bid_cap) // 4)
    both = {
        "base_import_mw": flows.base,
        "import_capacity_mw": flows.capacity,
        "export_capacity_mw": flows.capacity,
        "aet_credit_mw": np.repeat(hourly_credit.round(), 4),
        "bid_cap_usd_per_mwh": bid_cap,
    }
    markets = {
        "fmm": {"net_import_mw": flows.fmm, **both},
        "rtd": {"net_import_mw": flows.rtd, **{name: np.repeat(values, 3) for name, values in both.items()}},
    }
    results = [] if evaluation.results is None else pieces_of(RSE_RESULTS, evaluation.results)
    return [*rows.pieces(RSE_INPUTS, area, evaluation.runs), *rows.pieces(TRANSFERS, area, markets), *results]


def _build(data: Snapshot, progress: Progress) -> Iterator[Piece]:
    bid_cap = _bid_cap_usd_per_mwh(data)

    def one(area: str, flows: Flows | None = None) -> tuple[Flows, list[Piece]]:
        evaluation = simulate(data, area, flows)
        return evaluation.flows, _pieces(area, evaluation, bid_cap)

    others = [area for area in operators() if area != HUB]
    base, fmm, rtd = np.zeros(len(bid_cap)), np.zeros(len(bid_cap)), np.zeros(3 * len(bid_cap))
    for done, (flows, pieces) in enumerate(in_threads(one, others), 1):
        base, fmm, rtd = base + flows.base, fmm + flows.fmm, rtd + flows.rtd
        yield from pieces
        progress("Simulating bids and transfers", done / len(operators()))
    yield from one(HUB, exchange.other_side(base, fmm, rtd))[1]
    yield from pieces_of(AET_OPTINS, opt_ins())


EVALUATION_PART = Part(
    "evaluation", 2, (RSE_INPUTS, RSE_RESULTS, TRANSFERS, AET_OPTINS), _build, after=(forecasts.FORECASTS_PART,)
)
