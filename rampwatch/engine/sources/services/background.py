"""A sync in a thread, so that it goes on while viewers look at what has arrived."""

import logging
import threading
from functools import cache
from pathlib import Path

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.sources.services.sync import Sync, Synced


class BackgroundSync:
    def __init__(self) -> None:
        self.estimate, self.label, self.share = "", "", 0.0
        self.synced: Synced | None = None
        self.error = ""
        self.job: Sync | None = None
        """The sync that is running, if any."""
        self._lock = threading.Lock()

    def start(self, job: Sync) -> None:
        """Start the sync, unless another viewer has just done so."""
        with self._lock:
            if not self.job:
                self.estimate, self.label, self.share = job.estimate(), "Starting", 0.0
                self.job, self.synced, self.error = job, None, ""
                threading.Thread(target=self._run, args=(job,), daemon=True).start()

    def _run(self, job: Sync) -> None:
        try:
            self.synced = job.run(self._report)
        except Exception as error:
            if not isinstance(error, RampwatchError | OSError):
                logging.getLogger(__name__).exception("The sync stopped")
            self.error = str(error)
        finally:
            self.job = None

    def _report(self, label: str, share: float) -> None:
        self.label, self.share = label, share


@cache
def background_sync(root: Path) -> BackgroundSync:
    return BackgroundSync()
