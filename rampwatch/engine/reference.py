"""The files in `rampwatch/data`: areas, dated rule sets and published figures."""

import tomllib
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

DATA = Path(__file__).parents[1] / "data"


def read_csv(name: str) -> pd.DataFrame:
    """A packaged table. Only an empty cell is missing."""
    return _read_csv(name).copy(deep=False)


@cache
def _read_csv(name: str) -> pd.DataFrame:
    return pd.read_csv(DATA / name, keep_default_na=False, na_values=[""])


@cache
def read_toml(name: str) -> dict[str, Any]:
    return tomllib.loads((DATA / name).read_text(encoding="utf-8"))


def by_report(months: Sequence[str]) -> list[list[str]]:
    """The months split between DMM's two reports, the later report first. With no months, one empty part."""
    parts = [[month for month in months if month >= "2024"], [month for month in months if month < "2024"]]
    return [part for part in parts if part] or [[]]
