"""HTML tables as rows of text. Many web applications save one under the name of an Excel file."""

import re
from html.parser import HTMLParser

from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.files import limits

_START = re.compile(r"\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|head|meta|body|table|div|style)\b", re.IGNORECASE)
_INLINE = ("b", "i", "em", "strong", "span", "a", "font")
_LINES = ("p", "caption", "h1", "h2", "h3", "h4", "div")


def is_html(start: str) -> bool:
    return bool(_START.match(start))


def rows(text: str, name: str) -> list[list[str]]:
    """Headings and paragraphs are rows of one cell. A cell that spans rows is repeated in each."""
    parser = _Tables(name)
    parser.feed(text)
    parser.close()
    if not parser.has_table:
        raise FileError(name, "is a web page without a table; download the data again")
    return parser.rows


class _Tables(HTMLParser):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self.has_table = False
        self._name = name
        self._text: list[str] = []
        self._spans: tuple[int, int] | None = None
        """The rows and columns of the cell that is open."""
        self._above: dict[int, tuple[int, str]] = {}
        """By column, the last row that a cell reaches down to, and its text."""
        self._count = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("tr", "td", "th"):
            self._close_cell()
        if tag == "tr":
            self.has_table = True
            self.rows.append([])
            self._continue_spans()
        elif tag in ("td", "th") and self.has_table:
            sizes = {name: int(size) for name, size in attrs if size and size.isdecimal() and len(size) < 8}
            self._spans = sizes.get("rowspan", 1), min(sizes.get("colspan", 1), limits.COLUMNS)
        elif tag == "br":
            self._text.append(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table"):
            self._close_cell()
        elif not self._spans and tag not in _INLINE and (text := self._taken()) and tag in _LINES:
            self.rows.append([text])

    def handle_data(self, data: str) -> None:
        self._text.append(data)

    def _close_cell(self) -> None:
        text = self._taken()
        if self._spans:
            (down, across), self._spans = self._spans, None
            for cell in [text, *[""] * (across - 1)]:
                self._above[len(self.rows[-1])] = len(self.rows) + down - 1, cell
                self._add(cell)
            self._continue_spans()

    def _continue_spans(self) -> None:
        while (above := self._above.get(len(self.rows[-1]))) and above[0] >= len(self.rows):
            self._add(above[1])

    def _add(self, cell: str) -> None:
        self.rows[-1].append(cell)
        self._count += 1
        if self._count > limits.SHEET_CELLS:
            raise FileError(self._name, f"spans more than {limits.SHEET_CELLS:,} cells; save it as CSV")

    def _taken(self) -> str:
        text, self._text = " ".join("".join(self._text).split()), []
        return text
