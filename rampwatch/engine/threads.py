"""Parallel work in threads, which numba kernels, DuckDB and Arrow all allow."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain, islice
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")

_asked = os.environ.get("RAMPWATCH_THREADS", "")
WORKERS = max(1, int(_asked)) if _asked.isdecimal() else min(os.cpu_count() or 1, 8)


def in_threads(work: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
    """Results in order. Each call has its own pool, so nested calls cannot starve each other."""
    rest = iter(items)
    first = list(islice(rest, 2))
    items = chain(first, rest)
    if len(first) <= 1 or WORKERS == 1:
        yield from map(work, items)
        return
    pool = ThreadPoolExecutor(WORKERS)
    try:
        # Only a few items run ahead of the consumer, which bounds memory.
        ahead: deque[Future[R]] = deque()
        for item in items:
            ahead.append(pool.submit(work, item))
            if len(ahead) > 2 * WORKERS:
                yield ahead.popleft().result()
        while ahead:
            yield ahead.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
