"""Requests to CAISO's OASIS, as its interface specification 5.1.8 describes them."""

import html
import re
from collections.abc import Mapping
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from rampwatch.engine.clock import PACIFIC
from rampwatch.engine.sources.services.client import (
    Ask,
    GoneError,
    PassingError,
    Patience,
    Reply,
    Service,
    ServiceError,
    unzip,
)

OASIS = Service("OASIS", "https://oasis.caiso.com/oasisapi", pause_seconds=5)
KEPT_MONTHS = 39

_NO_DATA = "1000"
_ERRORS: dict[str, type[ServiceError]] = {
    "1014": GoneError,
    **dict.fromkeys(("1003", "1009", "1010", "1012", "1013", "1015"), PassingError),
}


def download(query: Mapping[str, str], first: date, last: date, patience: Patience) -> dict[str, bytes]:
    """The CSV files for these Pacific trade days; none if there is no data."""
    window = {"startdatetime": _midnight(first), "enddatetime": _midnight(last + timedelta(days=1))}
    ask = Ask("GroupZip" if "groupid" in query else "SingleZip", {**query, **window, "resultformat": "6"})
    return OASIS.ask(ask, _csv_files, patience)


def _midnight(day: date) -> str:
    return f"{datetime.combine(day, time(), ZoneInfo(PACIFIC)).astimezone(UTC):%Y%m%dT%H:%M}-0000"


def _csv_files(reply: Reply) -> dict[str, bytes]:
    is_bare_xml = reply.status == 200 and _is_markup(reply.content) and b"OASISReport" in reply.content
    files = {"reply.xml": reply.content} if is_bare_xml else unzip(reply)
    for content in filter(_is_markup, files.values()):
        _raise_error(content.decode(errors="replace"))
    return {name: content for name, content in files.items() if not _is_markup(content) and b"\n" in content.strip()}


def _is_markup(content: bytes) -> bool:
    return content[:200].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<")


def _raise_error(xml: str) -> None:
    """Errors come with status 200. XML with neither data nor an error counts as no data."""
    code, description = stated_error(xml)
    if code and code != _NO_DATA:
        raise _ERRORS.get(code, ServiceError)(f"answered with error {code}: {description}")
    if "REPORT_DATA" in xml:
        raise ServiceError("sent its data as XML, though it was asked for CSV")
    if "<html" in xml.lower():
        raise PassingError("sent a web page instead of data")


def stated_error(xml: str) -> tuple[str, str]:
    """The code, which is empty if there is none, and the description."""
    return _element(xml, "ERR_CODE"), _element(xml, "ERR_DESC").rstrip(".") or "no description"


def _element(xml: str, name: str) -> str:
    found = re.search(rf"<(?:[\w.-]+:)?{name}(?:\s[^<>]*)?>([^<]{{0,300}})", xml)
    return " ".join(html.unescape(found[1]).split()) if found else ""
