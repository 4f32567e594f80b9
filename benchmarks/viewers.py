"""Ten viewers at once for a minute on loopback, speaking Streamlit's own protocol as a browser does."""

import json
import random
import re
import threading
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from watchdog.events import FileSystemEventHandler
from watchdog.observers import Observer
from websockets.sync.client import connect

from benchmarks.measure import Measurement
from rampwatch.engine.areas import area_name
from rampwatch.engine.demo.builder import build, simulated_workspace
from rampwatch.engine.months import month_label
from rampwatch.engine.store import cache
from tests.dashboard import serve

VIEWERS, SECONDS = 10, 60
PAGES, AREAS, MONTHS = ("uncertainty", "failures"), ("CISO", "PACE", "SRP", "IPCO"), ("2025-04", "2025-05", "2025-06")


class CacheWrites(FileSystemEventHandler):
    def __init__(self) -> None:
        self.by_slot: Counter[str] = Counter()

    def on_moved(self, event) -> None:
        if str(event.dest_path).endswith(".parquet"):
            self.by_slot[str(event.dest_path)] += 1


def visit(socket, page: str, query: str) -> tuple[list[str], int]:
    """The headings of the page's charts, and its number of exceptions."""
    request = BackMsg()
    request.rerun_script.page_name, request.rerun_script.query_string = page, query
    socket.send(request.SerializeToString())
    headings, errors = [], 0
    while (message := ForwardMsg.FromString(socket.recv(timeout=120))).WhichOneof("type") != "script_finished":
        element = message.delta.new_element
        errors += element.WhichOneof("type") == "exception"
        if element.WhichOneof("type") == "plotly_chart":
            headings.append(json.loads(element.plotly_chart.spec)["layout"]["title"]["subtitle"]["text"])
    return headings, errors


def viewer(address: str, seed: int, start: threading.Barrier) -> Counter[str]:
    rng, counts = random.Random(seed), Counter()
    with connect(f"{address.replace('http', 'ws')}/_stcore/stream", max_size=None, proxy=None) as socket:
        start.wait()
        deadline = time.monotonic() + SECONDS
        while time.monotonic() < deadline:
            area, month = rng.choice(AREAS), rng.choice(MONTHS)
            headings, errors = visit(socket, rng.choice(PAGES), f"data=simulated&area={area}&from={month}&to={month}")
            # A chart of one interval puts its day before the month.
            own = headings and all(re.match(rf"{area_name(area)} · (\d+ )?{month_label(month)}", h) for h in headings)
            counts.update(views=1, errors=errors, mixed=int(not own))
    return counts


def run() -> Iterator[Measurement]:
    workspace = simulated_workspace()
    build(workspace)
    cache.clear(workspace.root)
    writes, observer, start = CacheWrites(), Observer(), threading.Barrier(VIEWERS)
    observer.schedule(writes, workspace.root, recursive=True)
    observer.start()
    with serve() as address, ThreadPoolExecutor(VIEWERS) as pool:
        total = sum(pool.map(lambda seed: viewer(address, seed, start), range(VIEWERS)), Counter())
    observer.stop()
    yield Measurement("Ten viewers for a minute, from an empty cache", total["views"], "views")
    yield Measurement("Errors", total["errors"], "", 0)
    yield Measurement("Views that showed another area or month", total["mixed"], "", 0)
    yield Measurement("Results computed more than once", sum(n > 1 for n in writes.by_slot.values()), "", 0)
