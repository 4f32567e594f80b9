"""Writes the simulated market into a workspace, part by part, resuming where it stopped."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from filelock import FileLock

from rampwatch.engine.discovery import declared
from rampwatch.engine.months import month_range
from rampwatch.engine.progress import Progress, silent
from rampwatch.engine.store.files import digest
from rampwatch.engine.store.partitions import Piece
from rampwatch.engine.store.places import SIMULATED, home
from rampwatch.engine.store.schema import Table
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.workspace import Workspace

MONTHS = month_range("2023-07", "2025-06")
_SEED = 20250630


@dataclass(frozen=True, eq=False)
class Part:
    """Some tables of the simulated market, stored together or not at all. Raise `version` when they change."""

    name: str
    version: int
    tables: tuple[Table, ...]
    build: Callable[[Snapshot, Progress], Iterator[Piece]]
    """Takes the workspace as it stands with the parts in `after`."""
    after: tuple["Part", ...] = ()

    def is_built(self, data: Snapshot) -> bool:
        return any(entry.get("part") == [self.name, self.version] for entry in data.imports)


def generator(*names: str) -> np.random.Generator:
    """A random stream of its own for each name, so that adding one changes no other."""
    return np.random.default_rng([_SEED, int(digest(*names), 16)])


@cache
def all_parts() -> list[Part]:
    return declared("rampwatch.engine.demo", Part)


def simulated_workspace() -> Workspace:
    """Where the dashboard keeps its simulated market. A new part joins it; a changed one starts a new folder."""
    changed = sorted((part.name, part.version) for part in all_parts() if part.version > 1)
    return Workspace(home() / f"{SIMULATED}{digest(changed)[:8]}")


def unbuilt(data: Snapshot, tables: Collection[Table] | None = None) -> list[Part]:
    """The parts still to build for these tables (or all), each after those that it reads."""
    order: list[Part] = []

    def visit(part: Part) -> None:
        if part not in order and not part.is_built(data):
            for earlier in part.after:
                visit(earlier)
            order.append(part)

    for part in all_parts():
        if tables is None or set(part.tables) & set(tables):
            visit(part)
    return order


def build_part(workspace: Workspace, part: Part, progress: Progress = silent) -> None:
    workspace.root.mkdir(parents=True, exist_ok=True)
    with FileLock(workspace.root / ".simulation.lock"):
        if not part.is_built(data := workspace.snapshot()):
            workspace.commit(part.build(data, progress), {"part": [part.name, part.version]}, "simulated")


def build(workspace: Workspace, progress: Progress = silent, tables: Collection[Table] | None = None) -> None:
    for part in unbuilt(workspace.snapshot(), tables):
        build_part(workspace, part, progress)
