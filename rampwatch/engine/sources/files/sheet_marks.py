"""What an xlsx sheet says of its cells beyond their values: errors, percent formats and formulas never calculated."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

UNCALCULATED = "=formula"
"""The text of a cell whose formula has no saved value."""
PERCENT = "%"

_BUILT_IN_PERCENTS = ("9", "10")
_ERROR_OR_FORMULA = re.compile(rb' t="e"|<(?:\w+:)?f[ >/]')
_REFERENCE = re.compile(r"([A-Z]+)(\d+)")


def marks(path: Path, sheet: str) -> dict[tuple[int, int], str]:
    """By row and column from 0: the error's text, `UNCALCULATED` or `PERCENT`."""
    if not zipfile.is_zipfile(path):
        return {}
    with zipfile.ZipFile(path) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return {}
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        member, percents = _member(archive, book, sheet), _percent_styles(archive)
        if not percents and not _ERROR_OR_FORMULA.search(archive.read(member)):
            return {}
        found, results = {}, {}
        for place, cell in _cells(archive, member):
            value = cell.findtext("{*}v") or ""
            if cell.get("t") == "e":
                found[place] = value or "#N/A"
            elif cell.get("s") in percents and value and cell.get("t", "n") == "n":
                found[place] = PERCENT
            if cell.find("{*}f") is not None and (value or cell.get("t") != "str"):
                results[place] = value
    # Some libraries save 0 for every formula, and ask the spreadsheet to calculate when it opens the file.
    is_pending = book.find("{*}calcPr[@fullCalcOnLoad]") is not None and set(results.values()) == {"0"}
    return found | {place: UNCALCULATED for place, value in results.items() if is_pending or not value}


def column_number(letters: str) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters[:4].encode())))


def _member(archive: zipfile.ZipFile, book: ElementTree.Element, sheet: str) -> str:
    (listed,) = (element for element in book.iterfind(".//{*}sheet") if element.get("name") == sheet)
    link = next(value for name, value in listed.items() if name.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(element.attrib["Target"] for element in links if element.get("Id") == link)
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")


def _percent_styles(archive: zipfile.ZipFile) -> set[str]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    # A quoted or escaped percent sign is only shown, and does not multiply.
    own = styles.iterfind("{*}numFmts/{*}numFmt")
    formats = {f.get("numFmtId") for f in own if "%" in re.sub(r'"[^"]*"|[\\_].', "", f.get("formatCode", ""))}
    used = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(number) for number, style in used if style.get("numFmtId") in (*formats, *_BUILT_IN_PERCENTS)}


def _cells(archive: zipfile.ZipFile, member: str) -> Iterator[tuple[tuple[int, int], ElementTree.Element]]:
    row = 0
    with archive.open(member) as xml:
        for _, element in ElementTree.iterparse(xml):
            if element.tag.rpartition("}")[2] != "row":
                continue
            row, column = int(element.get("r", row + 1)), 0
            for cell in element:
                reference = _REFERENCE.fullmatch(cell.get("r", ""))
                column = column_number(reference[1]) if reference else column + 1
                yield (row - 1, column - 1), cell
            element.clear()
