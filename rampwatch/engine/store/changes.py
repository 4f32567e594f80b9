"""What an import did, counted by table."""

from collections.abc import Iterable
from dataclasses import astuple, dataclass
from operator import add

from rampwatch.engine.words import counted


@dataclass(frozen=True)
class Change:
    table: str
    rows: int = 0
    added: int = 0
    changed: int = 0
    removed: int = 0

    def __str__(self) -> str:
        same = self.rows - self.added - self.changed
        removed = f", {self.removed:,} removed" if self.removed else ""
        return (
            f"{self.table}: {counted(self.added, 'row')} added, {self.changed:,} changed, {same:,} unchanged{removed}"
        )


def by_table(changes: Iterable[Change]) -> list[Change]:
    totals: dict[str, Change] = {}
    for change in changes:
        so_far = totals.get(change.table, Change(change.table))
        totals[change.table] = Change(change.table, *map(add, astuple(so_far)[1:], astuple(change)[1:]))
    return list(totals.values())
