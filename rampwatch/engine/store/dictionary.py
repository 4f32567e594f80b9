"""The blank template and data dictionary of each input table, from its declaration."""

from collections.abc import Iterable

import pandas as pd

from rampwatch.engine.store.schema import Column, Kind, Table

_FORMS: dict[Kind, str] = {
    "area": "Code or name, such as AZPS",
    "text": "Text",
    "time": "Time, such as 2025-04-01T07:00:00Z",
    "date": "Day, such as 2025-04-01",
    "month": "Month, such as 2025-04",
    "number": "Number",
    "integer": "Whole number",
    "flag": "true or false",
}
_UNITS = {"_usd_per_mwh": "$/MWh", "_usd_per_mmbtu": "$/MMBtu", "_mwh": "MWh", "_mw": "MW", "_pct": "%", "_usd": "$"}


def template(table: Table) -> str:
    """A CSV header, without example rows that could be imported by mistake."""
    return ",".join(table.names) + "\n"


def dictionary(tables: Iterable[Table]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "table": table.name,
            "column": column.name,
            "role": _role(table, column),
            "holds": _holds(column),
            "description": column.description,
        }
        for table in tables
        for column in table.columns
    )


def _role(table: Table, column: Column) -> str:
    if column in table.key:
        return "key, optional" if column.optional else "key"
    return "optional" if column.optional else "required"


def _holds(column: Column) -> str:
    if column.choices:
        return f"One of {', '.join(column.choices)}"
    unit = next((f", in {unit}" for ending, unit in _UNITS.items() if column.name.endswith(ending)), "")
    return _FORMS[column.kind] + unit
