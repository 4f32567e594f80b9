"""Builds the simulated market in a thread, as viewers come to need its parts."""

import logging
import threading
from collections.abc import Callable, Collection
from functools import cache
from pathlib import Path

from rampwatch.engine.demo.builder import build_part, unbuilt
from rampwatch.engine.store.schema import Table
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.workspace import Workspace


class Background:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.label, self.share = "Starting the simulation", 0.0
        self.error: Exception | None = None
        self._wanted: Collection[Table] = ()
        self._thread: threading.Thread | None = None
        self._lock = threading.Lock()

    @property
    def running(self) -> bool:
        return self._thread is not None

    def request(self, tables: Collection[Table], then: Callable[[Snapshot], None] | None = None) -> None:
        """Build what these tables need, unless an earlier try failed. `then` follows only a build that this starts."""
        with self._lock:
            self._wanted = {*self._wanted, *tables}
            if not self._thread and not self.error and unbuilt(self.workspace.snapshot(), self._wanted):
                self._thread = threading.Thread(target=self._run, args=(then,), daemon=True)
                self._thread.start()

    def _run(self, then: Callable[[Snapshot], None] | None) -> None:
        self._build()
        if then and not self.error:
            then(self.workspace.snapshot())

    def _build(self) -> None:
        while True:
            with self._lock:
                parts = [] if self.error else unbuilt(self.workspace.snapshot(), self._wanted)
                if not parts:
                    self._thread = None
                    return
            try:
                build_part(self.workspace, parts[0], self._report)
            except Exception as error:
                logging.getLogger(__name__).exception("The simulated market could not be built")
                self.error = error

    def _report(self, label: str, share: float) -> None:
        self.label, self.share = label, share


@cache
def background(root: Path) -> Background:
    return Background(Workspace(root))
