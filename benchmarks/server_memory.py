"""One server's memory over 1,000 different views of the simulated market. Linux only."""

import os
import random
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from websockets.sync.client import connect

from benchmarks.measure import Measurement
from benchmarks.viewers import visit
from rampwatch.app import all_pages
from rampwatch.engine.demo.builder import MONTHS, build, simulated_workspace
from rampwatch.engine.store.tables.sufficiency import RSE_INPUTS
from tests.dashboard import serve

VIEWS = 1000


def server_gigabytes() -> float:
    """Resident memory of this process's one child."""
    (child,) = Path(f"/proc/self/task/{os.getpid()}/children").read_text().split()
    return int(Path(f"/proc/{child}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e9


def run() -> Iterator[Measurement]:
    build(simulated_workspace())
    # One view in six is of all areas.
    areas = [f"area={area}" for area in simulated_workspace().snapshot().entities(RSE_INPUTS)]
    periods = [f"from={MONTHS[-last - count]}&to={MONTHS[-last - 1]}" for last in range(6) for count in range(1, 7)]
    pages, rng = [page.url for page in all_pages() if page.group != "Workspace"], random.Random(1)
    whole = rng.sample(list(product(pages, [""], periods)), VIEWS // 6)
    views = whole + rng.sample(list(product(pages, areas, periods)), VIEWS - len(whole))
    rng.shuffle(views)
    held, errors = [], 0
    with (
        serve() as address,
        connect(f"{address.replace('http', 'ws')}/_stcore/stream", max_size=None, proxy=None) as socket,
    ):
        for page, area, period in views:
            errors += visit(socket, page, f"data=simulated&{area}&{period}")[1]
            held.append(server_gigabytes())
    second, last = max(held[VIEWS // 4 : VIEWS // 2]), max(held[-VIEWS // 4 :])
    yield Measurement(f"Most memory over {VIEWS:,} different views", max(held), "GB", 1.5)
    yield Measurement("The last quarter of those views against the second", last / second, "times", 1.1)
    yield Measurement("Errors", errors, "", 0)
