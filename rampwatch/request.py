"""What a command or a Python call asks for: which data, areas, months and settings."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pyarrow as pa

from rampwatch.engine.errors import NoDataError, RampwatchError
from rampwatch.engine.exhibits.core.answer import Answer, answer
from rampwatch.engine.exhibits.core.catalogue import PUBLISHED, find_exhibit, view_for
from rampwatch.engine.exhibits.core.exhibit import Exhibit
from rampwatch.engine.progress import Progress, silent
from rampwatch.engine.results.view import View
from rampwatch.engine.store.files import write_output
from rampwatch.engine.store.places import named_path
from rampwatch.engine.store.reading import stored_rows
from rampwatch.engine.store.schema import find_table
from rampwatch.engine.store.snapshot import Snapshot
from rampwatch.engine.store.workspace import Workspace


@dataclass(frozen=True)
class Request:
    areas: str | Sequence[str] = ()
    start: str | None = None
    end: str | None = None
    settings: Mapping[str, object] | None = None
    workspace: str | Path | None = None
    published: bool = False
    simulated: bool = False
    progress: Progress = field(default=silent, kw_only=True)

    def data(self) -> Snapshot:
        """As on the dashboard, an empty default workspace gives way to a simulated market that has been built."""
        if self.published and self.simulated:
            raise RampwatchError("Choose the published figures or the simulated market, not both.")
        if self.published:
            return PUBLISHED
        if not self.simulated:
            data = Workspace(self.workspace).snapshot()
            if data.tables or named_path(self.workspace):
                return data
        from rampwatch.engine.demo.builder import build, simulated_workspace

        if self.simulated:
            build(simulated_workspace(), self.progress)
        market = simulated_workspace().snapshot()
        return market if market.tables else data

    def remarks(self) -> list[str]:
        """A mistyped folder would otherwise pass for a workspace that lacks the data."""
        named = None if self.published or self.simulated else named_path(self.workspace)
        return [f"There is no workspace at {named}."] if named and not named.exists() else []

    def answer(self, name: str, *, in_parts: bool = False) -> Answer:
        exhibit = find_exhibit(name)
        try:
            return answer(exhibit, self._view([exhibit], self.data()), in_parts=in_parts)
        except NoDataError as error:
            raise NoDataError(" ".join([*self.remarks(), str(error)])) from None

    def stored_rows(self, name: str) -> tuple[Iterator[pa.Table], list[str]]:
        """An input table's rows in parts, and notes. Simulated rows say so in a column."""
        table, data = find_table(name), self.data()
        if remarks := self.remarks():
            raise NoDataError(remarks[0])
        parts = stored_rows(data, table, _listed(self.areas), self.start, self.end)
        if data.source == "simulated":
            labelled = (rows.append_column("source", pa.repeat("simulated", len(rows))) for rows in parts)
            return labelled, ["Simulated data: these rows are not any utility's."]
        return parts, [] if data.entities(table) else [f"The workspace has no {table.name}. {table.how_to_get}"]

    def write_report(self, output: Path, sections: str | Sequence[str]) -> None:
        from rampwatch.engine.report.document import compose
        from rampwatch.engine.report.formats import format_of
        from rampwatch.engine.report.outline import SUMMARY_EXHIBITS, choose_sections

        kind = format_of(output)
        if not output.parent.is_dir():
            raise RampwatchError(f"Cannot write {output}: there is no folder {output.parent}.")
        data = self.data()
        chosen = choose_sections(_listed(sections), data)
        exhibits = [*SUMMARY_EXHIBITS, *(exhibit for section in chosen for exhibit in section.exhibits)]
        write_output(output, kind.write(compose(self._view(exhibits, data), chosen)))

    def _view(self, exhibits: Sequence[Exhibit], data: Snapshot) -> View:
        if not isinstance(self.settings, Mapping | None):
            raise RampwatchError(f'Give settings as a dict, such as {{"rules": "2024-08-14"}}, not {self.settings!r}.')
        return view_for(exhibits, data, _listed(self.areas), self.start, self.end, self.settings, self.progress)


def _listed(names: str | Sequence[str] | None) -> list[str]:
    return [names] if isinstance(names, str) else [] if names is None else list(map(str, names))
