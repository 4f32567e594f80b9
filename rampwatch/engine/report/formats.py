"""The files that a report can be written as."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.report import bundle, web
from rampwatch.engine.report.document import Document


class Format(NamedTuple):
    label: str
    write: Callable[[Document], bytes]


FORMATS = {
    "html": Format("HTML report", lambda document: web.to_html(document).encode()),
    "pdf": Format("PDF report", web.to_pdf),
    "zip": Format("Zip of chart images", bundle.to_zip),
    "xlsx": Format("Workbook of tables", bundle.to_workbook),
}


def format_of(path: Path) -> Format:
    try:
        return FORMATS[path.suffix.lower().removeprefix(".")]
    except KeyError:
        raise RampwatchError(f"Cannot write {path.name}: end the name with .html, .pdf, .zip or .xlsx.") from None
