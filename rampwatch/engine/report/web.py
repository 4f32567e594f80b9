"""The report as one self-contained HTML page, and that page printed to PDF."""

import base64
import html
import re
from pathlib import Path
from typing import Any

from rampwatch.engine.areas import area_name
from rampwatch.engine.exhibits.core import export
from rampwatch.engine.report.document import Document, Entry, is_table
from rampwatch.engine.report.summary import summarise
from rampwatch.engine.store.scratch import scratch_folder

_FOOTER = (
    '<div style="font: 8px Arial; color: #666; width: 100%; margin: 0 16mm; display: flex; '
    'justify-content: space-between"><span class="title"></span><span class="pageNumber"></span></div>'
)
_PRINT_SECONDS = 600
_CHART_WIDTH = 940  # A little narrower than an exported image, so that its text prints larger.


def to_html(document: Document) -> str:
    import jinja2
    from plotly.offline import get_plotlyjs

    template = Path(__file__).with_name("report.html.j2").read_text(encoding="utf-8")
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.tests["table"] = is_table
    environment.filters.update(
        area_name=area_name, cells=_cells, title_of=_title, unmarked=lambda text: re.sub(r"[`*]", "", text)
    )
    return environment.from_string(template).render(
        document=document,
        source=document.view.data.source,
        summary=summarise(document),
        plotly=get_plotlyjs(),
        width=_CHART_WIDTH,
    )


def to_pdf(document: Document) -> bytes:
    from choreographer import Browser
    from choreographer.protocol.devtools_async_helpers import create_and_wait, execute_js_and_wait

    async def print_page(address: str) -> bytes:
        async with Browser() as browser:
            tab = await create_and_wait(browser, address, timeout=_PRINT_SECONDS)
            drawn = await execute_js_and_wait(tab, "window.chartsDrawn", timeout=_PRINT_SECONDS)
            if "exceptionDetails" in drawn["result"]:
                raise RuntimeError(f"the report's charts were not drawn: {drawn['result']['exceptionDetails']}")
            options = {"printBackground": True, "preferCSSPageSize": True, "displayHeaderFooter": True}
            printed = await tab.send_command(
                "Page.printToPDF", options | {"headerTemplate": "<span></span>", "footerTemplate": _FOOTER}
            )
            return base64.b64decode(printed["result"]["data"])

    with scratch_folder() as folder:
        page = Path(folder, "report.html")
        page.write_text(to_html(document), encoding="utf-8")
        return export.with_chrome(lambda: print_page(page.as_uri()))


def _text(markup: str) -> str:
    """A chart's label as plain text; the template escapes it again."""
    return html.unescape(markup.replace("<br>", " ").replace("<b>", "").replace("</b>", "")).replace("\u00a0", " ")


def _title(entry: Entry) -> str:
    return _text(entry.figure.layout.title.text)


def _cells(entry: Entry) -> dict[str, Any]:
    """A drawn table as text, which can break across pages and be copied."""
    table = entry.figure.data[0]
    align = table.cells.align
    return {
        "align": [align] * len(table.header.values) if isinstance(align, str) else align,
        "header": [_text(heading) for heading in table.header.values],
        "rows": [[_text(str(cell)) for cell in row] for row in zip(*table.cells.values, strict=True)],
    }
