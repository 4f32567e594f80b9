"""What the files of one import share: the layouts of their headers, and the mappings that gave them."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from rampwatch.engine.sources.cells.words import squash
from rampwatch.engine.sources.files.source_file import SourceFile
from rampwatch.engine.sources.own_layout import headers
from rampwatch.engine.sources.own_layout.headers import Layout
from rampwatch.engine.sources.own_layout.mappings import Remembered
from rampwatch.engine.sources.own_layout.vocabulary import is_known, targets
from rampwatch.engine.sources.reader import Options

_UNIT = re.compile(r"[(\[]?([kmg]w|(\$|usd) ?/ ?(mwh|mmbtu)|%|-|utc|gmt|[pe][sdp]?t)[)\]]?", re.IGNORECASE)


@dataclass
class Findings:
    """What the files of one import in our own layouts share."""

    options: Options
    stored: Collection[str]
    """The tables that the workspace has."""
    remembered: Sequence[Remembered]
    mappings: list[Remembered] = field(default_factory=list)
    """The mappings to remember."""
    mapped: set[str] = field(default_factory=set)
    """Their names that the given mapping was used for."""
    unknown_columns: dict[str, list[str]] = field(default_factory=dict)

    def fit(self, header: Sequence[str]) -> int:
        """How many columns of one table the row names."""
        mapping = headers.mapping_for(header, self.options, self.remembered)
        if sum(name in mapping or is_known(name) for name in header if name) < 2:
            return 0
        return self._layouts(header)[0].fit

    def layout(self, file: SourceFile, rows: Sequence[Sequence[str]], number: int, area: str | None) -> Layout:
        """The layout under the header `rows[0]`, which is row `number` of the file."""
        header = rows[0]
        if len(rows) > 1 and is_units(rows[1]):
            header = [f"{name} {unit}".strip() for name, unit in zip(header, [*rows[1], *header], strict=False)]
        return headers.choose(self._layouts(header, rows[1:]), rows[1:], area, self.stored, file.name, number)

    def record(self, file: SourceFile, layout: Layout) -> None:
        """Say what is done with the columns of a layout that is being used."""
        mapping = headers.mapping_for(layout.header, self.options, self.remembered)
        given = headers.mapping_for(layout.header, self.options, ())
        self.mapped.update(map(squash, given))
        lasting = {theirs: ours for theirs, ours in mapping.items() if theirs not in targets()}
        if given and lasting and (entry := Remembered(list(layout.header), lasting)) not in self.mappings:
            self.mappings.append(entry)
        if lasting != mapping:
            self.options.note("A mapping of one of our own column names holds for this import only.")
        if self.options.area and "area" in layout.columns:
            self.options.note("--area is not used for files that have an area column.")
        if recalled := self.recalled(layout.header):
            self.options.note(recalled)
        if layout.unknown:
            self.unknown_columns[file.name] = layout.unknown
            self.options.note(
                f"Left out columns that {layout.table.name} does not have: {headers.listed(layout.unknown)}."
            )
        for match in (match for match in layout.columns.values() if match.scale != 1):
            self.options.note(f"The column {layout.header[match.position]!r} is converted to MW.")

    def recalled(self, header: Sequence[str]) -> str:
        """A sentence on the remembered mapping that applies to this header, if one does."""
        mapping = headers.mapping_for(header, self.options, self.remembered)
        given = headers.mapping_for(header, self.options, ())
        pairs = [f"{theirs}={ours}" for theirs, ours in mapping.items() if theirs not in given]
        return f"Used the remembered mapping {', '.join(pairs)}; --map changes it." if pairs else ""

    def _layouts(self, header: Sequence[str], sample: Sequence[Sequence[str]] = ()) -> list[Layout]:
        return headers.layouts(header, headers.mapping_for(header, self.options, self.remembered), self.options, sample)


def is_units(row: Sequence[str]) -> bool:
    return any(row) and all(_UNIT.fullmatch(cell) for cell in row if cell)
