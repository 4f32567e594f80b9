"""CSV downloads from CAISO's OASIS, read as their report's declaration says. What it does not declare is an error."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from pathlib import PurePosixPath

import pandas as pd

from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.cells import values
from rampwatch.engine.sources.cells.context import current
from rampwatch.engine.sources.files.source_file import SourceFile
from rampwatch.engine.sources.oasis_reports import FILE, TIME_COLUMNS, Declaration, declarations
from rampwatch.engine.sources.reader import Batch, Options, Reader
from rampwatch.engine.sources.readers import oasis_header, oasis_rows, oasis_times
from rampwatch.engine.sources.readers.named_columns import has_columns, utc_times
from rampwatch.engine.sources.services.oasis import stated_error
from rampwatch.engine.store.schema import AREA

_PART_OF_AN_AREA = re.compile(r".*-TAC|(BANC|WALC).+")
_GROUP_OF_AREAS = re.compile(r"(W?EIM|EDAM)([ _-].*)?|.*(AREA|GROUP|GRP|POOL)")


def _report_of(file: SourceFile) -> Declaration | None:
    """The report that the columns fit, the most specific first; else the one in the name that OASIS gave the file."""
    if not any(name.endswith("gmt") or name.startswith(("opr", "trade")) for row in file.head_names for name in row):
        return None
    reports = sorted(declarations(current().workspace).values(), key=lambda r: (-len(r.required), -len(r.name)))
    name = PurePosixPath(file.name).name.upper()
    named = [r for r in reports if re.match(rf"\d{{8}}_\d{{8}}_{r.name.removesuffix('_GRP')}_", name)]
    fitting = [report for report in (*named, *reports) if not oasis_header.misfit(file, report)]
    return next(iter(fitting or sorted(named, key=lambda report: -len(report.name))), None)


def _read(file: SourceFile, options: Options, report: Declaration | None = None) -> Iterator[Batch]:
    report = report or _report_of(file)
    assert report
    try:
        yield from oasis_rows.batches(_rows(file, report, options), report, file.name, options)
    except FileError as error:
        error.args = (f"{error}. {oasis_header.received(file)}",)
        raise


def _rows(file: SourceFile, report: Declaration, options: Options) -> pd.DataFrame:
    """The file's rows as typed values, under the declaration's column names."""
    text = oasis_header.declared_columns(file, report)
    for role, meanings in report.values.items():
        if role in text:
            meant = _meant(text[role], meanings, role, report, file.name, options)
            text = {name: (meant if name == role else cells)[meant != ""] for name, cells in text.items()}
    if "area" in text:
        codes = whole_areas(text["area"], file.name, options)
        text = {name: (codes if name == "area" else cells)[codes != ""] for name, cells in text.items()}
    rows = pd.DataFrame({role: _typed(cells, role, report, file.name) for role, cells in text.items()})
    for name, value in report.constants.items():
        rows[name] = rows[name].fillna(value) if name in rows and name != "area" else rows.get(name, value)
    if report.note:
        options.note(report.note)
    return oasis_times.placed(rows, text, report, file.name) if "interval_start" in report.fills.names else rows


def _meant(
    text: pd.Series, meanings: Mapping[str, str], role: str, report: Declaration, file: str, options: Options
) -> pd.Series:
    """What each cell means: "" where its row is to be left out, and missing for an empty cell outside the key."""
    by_word = {_word(word): meaning for word, meaning in meanings.items()}
    meant = text.map({cell: by_word.get(_word(cell)) for cell in text.unique()}).astype("str")
    if role not in (column.name for column in report.fills.values):
        values.refuse(text == "", text, file, "is empty; remove the row, or download again if it was cut short")
    cause = f"is none of {', '.join(meanings)}; say what it means under [{report.name}] values.{role} in {FILE}"
    values.refuse(meant.isna() & (text != ""), text, file, cause)
    if others := ", ".join(sorted(text[meant == ""].unique())):
        if (meant == "").all():
            wanted = " or ".join(word for word, meaning in meanings.items() if meaning)
            raise FileError(file, f"has only rows with {text.name} {others}. Download {report.name} with {wanted}")
        options.note(f"Left out OASIS rows with {text.name} {others}.")
    return meant


def _word(cell: str) -> str:
    """The cell without case or spaces. A sign or a decimal point stays, so that -1 is not 1 and T7.5MIN not T75MIN."""
    word = re.sub(r"[\s_]", "", unicodedata.normalize("NFKC", cell).casefold())
    return word.rstrip(".").removesuffix(".0")


def whole_areas(text: pd.Series, file: str, options: Options) -> pd.Series:
    """Each row's area code, and "" for a part or a group of areas, which would be counted twice."""
    named = values.names(text, file, AREA)
    values.refuse(named.isna(), text, file, "is empty")
    codes = {code: code for code in named.unique()}
    for kind, pattern in (("parts", _PART_OF_AN_AREA), ("groups", _GROUP_OF_AREAS)):
        if found := sorted(set(filter(pattern.fullmatch, codes.values()))):
            codes = {name: "" if code in found else code for name, code in codes.items()}
            if not any(codes.values()):
                raise FileError(file, f"has only {kind} of balancing areas ({', '.join(found)}). Download all areas")
            options.note(f"Left out {kind} of balancing areas: {', '.join(found)}.")
    return named.map(codes)


def _typed(text: pd.Series, role: str, report: Declaration, file: str) -> pd.Series:
    column = next((column for column in report.fills.columns if column.name == role), None)
    if role == "published":
        return utc_times(text, file) if (text != "").all() else pd.Series(0, text.index)
    if role == "mw" or (column and column.kind == "number"):
        return values.numbers(text, file)
    if not column or role in TIME_COLUMNS or column.kind in ("area", "choice"):
        return text
    if column.kind == "flag":
        return text.map({"yes": True, "no": False}).astype("boolean")
    if column in report.fills.key and role not in report.constants:
        values.require(text, file)
    if column.kind == "date":
        return values.dates(text, file)
    return values.integers(text, file) if column.kind == "integer" else values.names(text, file, column)


def download_reader(report: Declaration) -> Reader:
    """A reader for a downloaded reply, which is known to be of this report."""
    return Reader(f"OASIS {report.name}", lambda file: True, partial(_read_reply, report))


def _read_reply(report: Declaration, file: SourceFile, options: Options) -> Iterator[Batch]:
    if report.is_group and (cause := oasis_header.misfit(file, report)):
        # A group may hold other reports too. If no file fits, the import fails with these notes.
        options.note(f"{file.name} {cause}. {oasis_header.received(file)}.")
    else:
        yield from _read(file, options, report)


def _is_xml_reply(file: SourceFile) -> bool:
    return any("OASISReport" in cell for row in file.head[:3] for cell in row)


def _refuse_xml_reply(file: SourceFile, options: Options) -> Iterable[Batch]:
    """OASIS sends its errors in a zip that looks like any other download."""
    with file.path.open(encoding="utf-8", errors="replace") as content:
        code, description = stated_error(content.read(100_000))
    if code:
        raise FileError(file.name, f"holds no data, but OASIS's error {code}: {description}. Leave it out")
    raise FileError(file.name, "is an OASIS report in XML. Download it as CSV (resultformat=6)")


def _has_other_prices(file: SourceFile) -> bool:
    return has_columns(file, ("INTERVALSTARTTIME_GMT", "NODE", "LMP_TYPE")) and not _report_of(file)


def _refuse_other_prices(file: SourceFile, options: Options) -> Iterable[Batch]:
    raise FileError(
        file.name,
        "is one of OASIS's 5-minute or hourly price reports, and the table prices holds 15-minute prices. "
        "Download PRC_RTPD_LMP, as `rampwatch fetch prices` does",
    )


XML_REPLY = Reader("OASIS XML", _is_xml_reply, _refuse_xml_reply)
OASIS = Reader("an OASIS report", lambda file: _report_of(file) is not None, _read)
OTHER_PRICES = Reader("OASIS prices", _has_other_prices, _refuse_other_prices)
