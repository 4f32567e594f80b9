"""CSV and image files."""

import asyncio
import re
from collections.abc import Callable, Coroutine, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
import plotly.graph_objects as go
import pyarrow as pa
import pyarrow.parquet as pq

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.core.answer import Answer
from rampwatch.engine.exhibits.core.charts import WIDTH
from rampwatch.engine.exhibits.core.sizes import find_size, fit, fitted
from rampwatch.engine.store.files import output_file, write_output

T = TypeVar("T")

_CSV_ROWS = 100_000
IMAGE_FORMATS = ("png", "svg", "pdf")
NO_CHROME = (
    "PNG, SVG and PDF files need Chrome or Chromium, and none was found. Install one, run "
    "`kaleido_get_chrome`, or set BROWSER_PATH to yours. An .html output needs neither."
)


def to_csv(rows: pd.DataFrame) -> str:
    return "".join(csv_parts(rows))


def csv_parts(rows: pd.DataFrame, later: Iterable[pd.DataFrame] = ()) -> Iterator[str]:
    """A part at a time, since the text of a long table takes many times the memory of its rows."""
    frames = chain([rows], later)
    parts = (f.iloc[start : start + _CSV_ROWS] for f in frames for start in range(0, max(len(f), 1), _CSV_ROWS))
    for number, part in enumerate(parts):
        yield printable(part).to_csv(index=False, header=not number, lineterminator="\n")


def table_csv(parts: Iterable[pa.Table]) -> Iterator[str]:
    frames = map(as_frame, parts)
    return csv_parts(next(frames), frames)


def as_frame(rows: pa.Table) -> pd.DataFrame:
    """Flags keep their unknowns without becoming objects, and days are zone-less midnights."""
    return rows.to_pandas(types_mapper={pa.bool_(): pd.BooleanDtype()}.get, date_as_object=False)


def rows_format(path: Path) -> str:
    if (kind := path.suffix.lower().removeprefix(".")) not in ("csv", "parquet"):
        raise RampwatchError(f"Cannot write {path.name}: end the name with .csv or .parquet.")
    return kind


def save_rows(parts: Iterator[pa.Table], path: Path) -> None:
    """The format follows the file's ending."""
    with output_file(path) as file:
        if rows_format(path) == "csv":
            file.writelines(text.encode() for text in table_csv(parts))
            return
        first = next(parts)
        with pq.ParquetWriter(file, first.schema) as writer:
            for rows in chain([first], parts):
                writer.write_table(rows)


def write_sheet(workbook: pd.ExcelWriter, name: str, rows: pd.DataFrame) -> None:
    """A workbook can mark a cell as text, so what looks like a formula needs no apostrophe there."""
    printable(rows, guard="").to_excel(workbook, sheet_name=name, index=False, freeze_panes=(1, 0))
    for cell in chain.from_iterable(workbook.sheets[name].iter_rows()):
        if cell.data_type in ("f", "e"):
            cell.data_type, cell.quotePrefix = "s", True


def printable(rows: pd.DataFrame, guard: str = "'") -> pd.DataFrame:
    """Unrounded values, UTC times, and no text that a spreadsheet would run as a formula."""
    return pd.DataFrame({name: _printable(column, guard) for name, column in rows.items()})


def file_stem(found: Answer) -> str:
    """A safe file name that says what the file holds."""
    view = found.view
    areas = view.areas if len(view.areas) <= 3 else ()
    parts = [found.exhibit.name, *areas, *sorted({*view.months[:1], *view.months[-1:]}), view.data.source]
    return re.sub(r"[^A-Za-z0-9_-]+", "-", "_".join(parts))


def _printable(column: pd.Series, guard: str) -> pd.Series:
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        text = column.dt.tz_convert(None).to_numpy().astype("datetime64[s]").astype(str)
        return (pd.Series(text, index=column.index) + "Z").where(column.notna())
    if pd.api.types.is_bool_dtype(column):
        return column.map({True: "true", False: "false"})
    if pd.api.types.is_float_dtype(column):
        return column + 0.0  # Turns -0.0 into 0.0.
    if pd.api.types.is_numeric_dtype(column) or pd.api.types.is_datetime64_dtype(column):
        return column
    text = column.astype("str")
    return text.mask(text.str.match(r"[=+\-@\t\r]"), guard + text)


def save_chart(figure: go.Figure, path: Path, size: str | None = None) -> None:
    """The format follows the file's ending. `size` is one of `SIZES`."""
    kind, scale = chart_format(path), None
    if size:
        figure, scale = fitted(figure, find_size(size)), fit(figure, find_size(size)).scales.get(kind)
    if kind == "html":
        write_output(path, figure.to_html(config={"displaylogo": False}).encode())
    else:
        write_output(path, images([figure], kind, scale)[0])


def chart_format(path: Path) -> str:
    kind = path.suffix.lower().removeprefix(".")
    if kind not in (*IMAGE_FORMATS, "html"):
        raise RampwatchError(f"Cannot write {path.name}: end the name with .png, .svg, .pdf or .html.")
    return kind


def images(figures: Sequence[go.Figure], kind: str, scale: float | None = None) -> list[bytes]:
    """Render with Kaleido, starting Chrome once for all the figures."""
    import kaleido

    async def render() -> list[bytes]:
        # MathJax would be fetched from the internet, and would typeset text between dollar signs.
        async with kaleido.Kaleido(mathjax=False) as renderer:
            how = {"format": kind, "scale": scale or (2 if kind == "png" else 1)}
            sizes = ({"width": f.layout.width or WIDTH, "height": f.layout.height} for f in figures)
            return [await renderer.calc_fig(f, how | size) for f, size in zip(figures, sizes, strict=True)]

    return with_chrome(render)


def with_chrome(work: Callable[[], Coroutine[Any, Any, T]]) -> T:
    """Run a coroutine that drives Chrome, and say how to get Chrome if there is none."""
    from choreographer.errors import ChromeNotFoundError

    try:
        # A thread of its own, since a notebook already runs an event loop in this one.
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(lambda: asyncio.run(work())).result()
    except ChromeNotFoundError:
        raise RampwatchError(NO_CHROME) from None
