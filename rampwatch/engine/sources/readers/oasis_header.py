"""Finds a declaration's columns in an OASIS file, whether its hours run down the rows or across the columns."""

import re
from collections.abc import Collection, Mapping

import pandas as pd

from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.cells import values
from rampwatch.engine.sources.cells.context import leave_out
from rampwatch.engine.sources.cells.words import squash
from rampwatch.engine.sources.files.source_file import SourceFile
from rampwatch.engine.sources.oasis_reports import FILE, TIME_COLUMNS, Declaration
from rampwatch.engine.sources.readers.quick_columns import columns_of

_HOUR = re.compile(r"he(\d\d?)")
_ROUTINE = "opr.*|.*gmt|group|.*pos|label|.*xml.*|loadtype|marketrunid|nodeid|pnoderesmrid|grptype"


def received(file: SourceFile) -> str:
    header = max(file.head[:5], key=len, default=[])
    return f"The header received is: {','.join(header)[:1500]}"


def misfit(file: SourceFile, report: Declaration) -> str:
    """Why the file is not this report, or "" if it is."""
    header = _header(file, report)
    if other := [name for name in report.unless if squash(name) in map(squash, header)]:
        return f"has the column {other[0]}, so it is not {report.name}"
    found, names = _roles(header, report), _accepted(report)
    is_wide = report.minutes == 60 and bool(_hours(header)) and "trade_day" in found
    # In a wide file the rows name the measures, which only reading it can check.
    lacking = [
        role for role in report.required if role not in found and (not is_wide or role in report.fills.key_names)
    ]
    has_hours = report.minutes == 60 and {"trade_day", "hour_ending"} <= found.keys()
    is_timed = is_wide or has_hours or found.keys() & {"interval_start", "interval_end"}
    if "interval_start" in report.fills.names and not is_timed:
        lacking.append("interval_start")
    return _lacks(lacking, names, report) if lacking else ""


def declared_columns(file: SourceFile, report: Declaration) -> dict[str, pd.Series]:
    """Text by the declaration's names. Each series keeps the file's name for it, for messages."""
    if cause := misfit(file, report):
        raise FileError(file.name, cause)
    header = _header(file, report)
    if report.minutes == 60 and _hours(header):
        text = _down_the_rows(columns_of(file, [name for name in header if name], ()), report, file.name)
    else:
        # The columns that must be filled come first: they show whether a row is a remark.
        text = columns_of(file, list(dict.fromkeys(_roles(header, report).values())), (), _ROUTINE)
    return {role: text[name] for role, name in _roles(list(text.columns), report).items()}


def _accepted(report: Declaration) -> dict[str, list[str]]:
    times = TIME_COLUMNS if "interval_start" in report.fills.names else {"hour_ending": TIME_COLUMNS["hour_ending"]}
    return report.columns | {role: report.columns.get(role, names) for role, names in times.items()}


def _roles(header: Collection[str], report: Declaration) -> dict[str, str]:
    """For each role, the first of its accepted names that the header has."""
    cells = {squash(cell): cell for cell in header}
    found = {role: [cells[n] for n in map(squash, names) if n in cells] for role, names in _accepted(report).items()}
    return {role: names[0] for role, names in found.items() if names}


def _header(file: SourceFile, report: Declaration) -> list[str]:
    return max(file.head, key=lambda row: len(_roles(row, report)), default=[])


def _lacks(roles: Collection[str], names: Mapping[str, list[str]], report: Declaration) -> str:
    listed = "; ".join(f"{role} ({' or '.join(names[role])})" for role in roles)
    return f"has no column for {listed}. Give its name under [{report.name}] columns in the workspace's {FILE}"


def _hours(header: Collection[str]) -> dict[str, str]:
    return {cell: str(int(found[1])) for cell in header if (found := _HOUR.fullmatch(squash(cell)))}


def _down_the_rows(wide: pd.DataFrame, report: Declaration, file: str) -> pd.DataFrame:
    """From a row for each measure with columns HE01 to HE25, to a row for each hour with a column for each measure."""
    hours, found = _hours(list(wide.columns)), _roles(list(wide.columns), report)
    sought = {role for role in report.columns if role not in report.fills.key_names}
    labels = [name for name in wide if name not in hours and sought & _roles(wide[name].unique(), report).keys()]
    if not labels:
        names = ", ".join(report.columns[role][0] for role in sorted(sought))
        raise FileError(file, f"has a column for each hour, but no column that says which rows hold {names}")
    keys = [name for role, name in found.items() if role in (*report.fills.key_names, "trade_day")]
    keys = [name for name in keys if name != found.get("interval_start")]
    wide = wide.drop_duplicates([*keys, labels[0], *hours])
    values.refuse(wide.duplicated([*keys, labels[0]]), wide[labels[0]], file, "is there twice for its day; remove one")
    hour = _accepted(report)["hour_ending"][0]
    wide = wide.rename(columns=hours).assign(
        _row=wide.index.to_series().groupby([wide[k] for k in keys]).transform("min")
    )
    cells = wide.melt([*keys, "_row", labels[0]], list(hours.values()), hour, "_cell").query("_cell != ''")
    text = cells.pivot(index=["_row", *keys, hour], columns=labels[0], values="_cell").fillna("")
    text = text.reset_index().set_index("_row").astype("str")
    roles = _roles(list(text.columns), report)
    if lacking := [role for role in report.required if role not in roles]:
        seen = ", ".join(wide[labels[0]].unique())
        raise FileError(file, f"{_lacks(lacking, report.columns, report)}. Its rows hold {seen}")
    leave_out(name for name in text if name not in roles.values())
    return text
