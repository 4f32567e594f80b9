"""The report's charts as one zip of images, and its rows as one workbook."""

import io
import re
import zipfile

import pandas as pd

from rampwatch.engine.exhibits.core import export
from rampwatch.engine.report.document import Document, Entry


def to_zip(document: Document) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        images = export.images([entry.figure for entry in document.entries], "png")
        for entry, image in zip(document.entries, images, strict=True):
            archive.writestr(f"{_slug(entry)}_{export.file_stem(entry.answer)}.png", image)
    return content.getvalue()


def to_workbook(document: Document) -> bytes:
    """A sheet for each figure and table, after one that lists them."""
    contents = pd.DataFrame(
        [
            (
                e.label,
                e.answer.exhibit.name,
                e.answer.exhibit.title,
                e.answer.scope(),
                e.answer.source(),
                " ".join(e.answer.notes),
            )
            for e in document.entries
        ],
        columns=["sheet", "exhibit", "title", "scope", "source", "notes"],
    )
    content = io.BytesIO()
    with pd.ExcelWriter(content, engine="openpyxl") as workbook:
        for name, rows in [("Contents", contents), *((entry.label, entry.answer.rows) for entry in document.entries)]:
            export.write_sheet(workbook, name, rows)
    return content.getvalue()


def _slug(entry: Entry) -> str:
    return re.sub(r"\W+", "-", entry.label.lower())
