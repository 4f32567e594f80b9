"""Parallel work in threads, which numba kernels, DuckDB and Arrow all allow."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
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


class _OneBlasThread:
    """While any block is inside, matrix products keep to their caller's thread.

    BLAS's own threads would fight ours for the cores, and make the last digits depend on their number.
    """

    def __init__(self) -> None:
        self._lock, self._inside, self._restore = threading.Lock(), 0, ExitStack()

    def __enter__(self) -> None:
        from threadpoolctl import threadpool_limits

        with self._lock:
            if not self._inside:
                self._restore.enter_context(threadpool_limits(1, "blas"))
            self._inside += 1

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._inside -= 1
            if not self._inside:
                self._restore.close()


ONE_BLAS_THREAD = _OneBlasThread()
