"""The declarations of OASIS's reports: ours, corrected and added to by a file in the workspace."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, fields
from pathlib import Path
from typing import Any, get_origin

from rampwatch.engine import reference
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.store.files import digest
from rampwatch.engine.store.schema import Table, find_table

FILE = "oasis-reports.toml"
TIME_COLUMNS = {
    "interval_start": ["INTERVALSTARTTIME_GMT", "INTERVAL_START_GMT", "STARTTIME_GMT", "START_DATE_TIME_GMT"],
    "interval_end": ["INTERVALENDTIME_GMT", "INTERVAL_END_GMT", "ENDTIME_GMT", "END_DATE_TIME_GMT"],
    "trade_day": ["OPR_DT", "OPR_DATE", "TRADE_DATE", "TRADE_DT"],
    "hour_ending": ["OPR_HR", "OPR_HOUR", "TRADE_HR"],
}
"""Every report has these unless it declares them, and needs only enough of them to place a row."""

_SIGNS = ("keep", "reverse", "magnitude")


@dataclass(frozen=True)
class Declaration:
    """One table of the TOML file. docs/oasis-reports.md explains each key."""

    name: str
    version: int
    table: str
    columns: dict[str, list[str]]
    markets: dict[str, dict[str, str]] = field(default_factory=lambda: {"all": {}})
    query: str = ""
    alias: str = ""
    description: str = ""
    real_file: bool = False
    daily: list[str] = field(default_factory=list)
    takes_nodes: bool = False
    optional: list[str] = field(default_factory=list)
    unless: list[str] = field(default_factory=list)
    constants: dict[str, str] = field(default_factory=dict)
    values: dict[str, dict[str, str]] = field(default_factory=dict)
    signs: dict[str, str] = field(default_factory=dict)
    minutes: int = 15
    repeats: bool = False
    ciso_hubs: list[str] = field(default_factory=list)
    note: str = ""

    @property
    def fills(self) -> Table:
        return find_table(self.table)

    @property
    def is_group(self) -> bool:
        return (self.query or self.name).endswith("_GRP")

    @property
    def required(self) -> list[str]:
        return [role for role in self.columns if role not in (*self.optional, *TIME_COLUMNS)]

    @property
    def reading(self) -> str:
        """Changes when a reply would be read differently."""
        how = self.columns, self.optional, self.constants, self.values, self.signs, self.ciso_hubs
        return digest(self.table, self.minutes, self.repeats, how)[:12]

    def filters(self, market: str) -> dict[str, str]:
        named = {"groupid" if self.is_group else "queryname": self.query or self.name, "version": str(self.version)}
        return named | self.markets[market]


def declarations(workspace: Path | None = None) -> dict[str, Declaration]:
    path = workspace / FILE if workspace else None
    try:
        own = tomllib.loads(path.read_text(encoding="utf-8-sig")) if path and path.is_file() else {}
    except (tomllib.TOMLDecodeError, UnicodeError) as error:
        raise RampwatchError(f"{path} is not valid TOML: {error}.") from None
    found = {}
    for name, said in _merged(reference.read_toml(FILE), own).items():
        try:
            found[name] = _declaration(name, said)
        except RampwatchError as error:
            raise RampwatchError(f"{path}, [{name}]: {str(error).rstrip('.')}.") from None
    return found


def _merged(ours: Mapping[str, Any], theirs: Mapping[str, Any]) -> dict[str, Any]:
    """`false` removes a market, column or value."""
    merged = dict(ours)
    for key, value in theirs.items():
        if isinstance(value, dict) and isinstance(ours.get(key), dict):
            merged[key] = _merged(ours[key], value)
        elif value is False and not isinstance(ours.get(key, False), bool):
            del merged[key]
        else:
            merged[key] = value
    return merged


def _declaration(name: str, said: Any) -> Declaration:
    if not isinstance(said, dict) or not re.fullmatch(r"[A-Z0-9_]{1,80}", name):
        raise RampwatchError("a report is a table under its OASIS name in capitals, such as [SLD_FCST]")
    keys = {key.name: key for key in fields(Declaration)[1:]}
    if unknown := said.keys() - keys.keys():
        raise RampwatchError(f"there is no key {min(unknown)}. Choose from {', '.join(keys)}")
    for key in keys.values():
        if key.name not in said and key.default is MISSING and key.default_factory is MISSING:
            raise RampwatchError(f"a new report needs the key {key.name}")
        if key.name in said and not _is_a(said[key.name], key.type):
            form = key.type if get_origin(key.type) else getattr(key.type, "__name__", "")
            raise RampwatchError(f"{key.name} must be of the form {form}")
    declared = Declaration(name, **said)
    _check_roles(declared)
    return declared


def _is_a(value: Any, kind: Any) -> bool:
    if not (container := get_origin(kind)):
        return type(value) is kind
    items = value.values() if isinstance(value, dict) else value
    return isinstance(value, container) and all(_is_a(item, kind.__args__[-1]) for item in items)


def _check_roles(report: Declaration) -> None:
    table = report.fills
    numbers = {column.name for column in table.values if column.kind == "number"}
    if not table.dated_by:
        raise RampwatchError(f"the table {table.name} has no times, so no report can fill it")
    if report.minutes not in (5, 15, 60) or not report.markets:
        raise RampwatchError("minutes must be 5, 15 or 60, and there must be a market")
    if stray := report.columns.keys() - {*table.names, *TIME_COLUMNS, *report.values, "published", "mw"}:
        raise RampwatchError(f"{table.name} has no column {min(stray)}. It has {', '.join(table.names)}")
    if lacking := set(table.key_names) - {"interval_start", *report.required, *report.constants}:
        raise RampwatchError(f"nothing gives {min(lacking)}; declare it under columns or constants")
    if stray := (report.values.keys() - report.columns.keys()) | (report.constants.keys() - set(table.names)):
        raise RampwatchError(f"{min(stray)} is not one of its columns")
    if report.signs.keys() - numbers or set(report.signs.values()) - set(_SIGNS):
        raise RampwatchError(f"signs takes {', '.join(sorted(numbers))}, each with {' or '.join(_SIGNS)}")
    if ("mw" in report.columns) != ("kind" in report.values):
        raise RampwatchError("columns.mw and values.kind go together")
    allowed = {"kind": numbers, "quarter": set("1234")}
    for column in table.columns:
        if column.kind == "flag":
            allowed[column.name] = {"yes", "no"}
        elif column.kind == "choice":
            allowed[column.name] = {*column.choices, *(["actual"] if table.name == "forecasts" else [])}
    for role, choices in allowed.items():
        if role in report.columns and role not in report.values:
            raise RampwatchError(f"values.{role} must say what each of the report's values means")
        if odd := {*report.values.get(role, {}).values(), report.constants.get(role, "")} - {"", *choices}:
            raise RampwatchError(f"{role} cannot be {min(odd)!r}. Choose from {', '.join(sorted(choices))}")
