"""What the files of one import share: the layouts of their headers, and the mappings that gave them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from rampwatch.engine.sources.cells import context
from rampwatch.engine.sources.cells.words import squash
from rampwatch.engine.sources.files.source_file import SourceFile
from rampwatch.engine.sources.own_layout import headers
from rampwatch.engine.sources.own_layout.layout import Layout
from rampwatch.engine.sources.own_layout.mappings import Remembered
from rampwatch.engine.sources.own_layout.statements import Statements
from rampwatch.engine.sources.own_layout.vocabulary import is_known, targets
from rampwatch.engine.sources.reader import Options


@dataclass
class Findings:
    options: Options
    stored: Collection[str]
    """The tables that the workspace has."""
    remembered: Sequence[Remembered]
    mappings: list[Remembered] = field(default_factory=list)
    """The mappings to remember."""
    mapped: set[str] = field(default_factory=set)
    """The file's column names that the given mapping was used for."""
    unknown_columns: dict[str, list[str]] = field(default_factory=dict)

    def best(self, header: Sequence[str]) -> Layout | None:
        """The row read as the header of the table that it fits best, if it names two of that table's columns."""
        mapping = headers.mapping_for(header, self.options, self.remembered)
        if not any(name in mapping or is_known(name) for name in header if name):
            return None
        found = headers.layouts(header, mapping, self.options, Statements(), ())[0]
        return found if found.is_table else None

    def layout(
        self, file: SourceFile, header: Sequence[str], number: int, said: Statements, sample: headers.Sample
    ) -> Layout:
        """The layout under a header, which is row `number` of the file."""
        mapping = headers.mapping_for(header, self.options, self.remembered)
        found = headers.layouts(header, mapping, self.options, said, sample)
        return headers.choose(found, sample, self.stored, file.name, number)

    def record(self, file: SourceFile, layout: Layout, used: Collection[str] = ()) -> None:
        """Note the layout's mappings, left-out columns and constants. The columns in `used` were read for units."""
        mapping = headers.mapping_for(layout.header, self.options, self.remembered)
        given = headers.mapping_for(layout.header, self.options, ())
        self.mapped.update(squash(theirs) for theirs in self.options.columns if headers.maps(theirs, layout.header))
        # What a column named after an area holds differs from file to file.
        passing = {*targets(), *(layout.header[spread.position] for spread in layout.spread)}
        lasting = {theirs: ours for theirs, ours in mapping.items() if theirs not in passing}
        if given and lasting and (entry := Remembered(list(layout.header), lasting)) not in self.mappings:
            self.mappings.append(entry)
        if given.keys() & passing:
            self.options.note("A mapping of one of our own names holds for this import only.")
        if recalled := self.recalled(layout.header):
            self.options.note(recalled)
        if unknown := [name for name in layout.unknown if name not in used]:
            self.unknown_columns[file.name] = unknown
        context.leave_out([*unknown, *(theirs for theirs, ours in mapping.items() if not ours)])
        for name, constant in layout.constants.items():
            if constant.source:
                self.options.note(f"{file.name}: the {name} is taken from {constant.source}: {constant.text}.")

    def recalled(self, header: Sequence[str]) -> str:
        """A sentence on the remembered mapping that applies to this header, if one does."""
        mapping = headers.mapping_for(header, self.options, self.remembered)
        given = headers.mapping_for(header, self.options, ())
        pairs = [f"{theirs}={ours}" for theirs, ours in mapping.items() if theirs not in given]
        return f"Used the remembered mapping {', '.join(pairs)}; --map changes it." if pairs else ""
