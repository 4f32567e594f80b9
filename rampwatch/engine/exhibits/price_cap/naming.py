"""The names and the order of methodologies in tables and charts."""

from collections.abc import Iterable
from itertools import groupby

import pandas as pd

from rampwatch.engine.methods.price_cap import NET_LOAD
from rampwatch.engine.results.price_cap import methodologies
from rampwatch.engine.results.price_cap.methodologies import METHOD, describe
from rampwatch.engine.results.view import View


def named(names: Iterable[str]) -> str:
    """Such as "Methodologies 1 to 19, 22"."""
    ordered = sorted(set(names), key=_order)
    numbers = [int(name) for name in ordered if name.isdecimal()]
    runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])]
    parts = [f"{run[0]} to {run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs]
    parts += [name for name in ordered if not name.isdecimal()]
    return f"Methodolog{'y' if len(ordered) == 1 else 'ies'} {', '.join(parts)}"


def numbered(rows: pd.DataFrame) -> pd.DataFrame:
    """Makes `method` sort by number: as integers, or as ordered names where the user defined one."""
    names = sorted(rows["method"].unique(), key=_order)
    kind = "int64" if all(name.isdecimal() for name in names) else pd.CategoricalDtype(names, ordered=True)
    return rows.astype({"method": kind})


def label(name: object, view: View) -> str:
    """A methodology's name and what it is."""
    if str(name).isdecimal():
        return METHOD.choices[str(name)]
    return next(f"{name}: {describe(m)}" for m in methodologies.chosen(view) if m.name == name)


def regressor_column(feature: str) -> str:
    return "net_load_mw" if feature == NET_LOAD else "gas_usd_per_mmbtu"


def _order(name: str) -> tuple[int, str]:
    return int(name.partition("-")[0]), name
