"""Values for a whole file, from the user and from the file itself, which must agree."""

from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.cells import context, units
from rampwatch.engine.sources.cells.words import name_of
from rampwatch.engine.sources.option_checks import OptionError
from rampwatch.engine.sources.own_layout.headers import listed
from rampwatch.engine.sources.own_layout.layout import Layout, Spread
from rampwatch.engine.sources.own_layout.vocabulary import targets
from rampwatch.engine.sources.reader import Options


def check(layout: Layout, file: str, options: Options) -> None:
    table = layout.table
    for name, text in options.fill.items():
        if name not in (*targets(table), "unit"):
            raise OptionError(file, f"is read as {table.name}, which has no {name}", f"--fill {name}={text}")
        if name == "unit" and (unit := units.of_cell(text)) and not any(map(unit.suits, layout.given)):
            raise OptionError(file, f"has no column that could be in {unit.name}", f"--fill unit={text}")
        if name in layout.columns and not any(c.name == name and c.kind != "time" for c in table.columns):
            raise OptionError(file, f"has a {name} of its own", f"--fill {name}={text}")
    for column in (column for column in table.key if column.name in layout.constants and column.kind != "time"):
        used = layout.constants[column.name]
        for stated in layout.said.constants(table, column):
            if stated.is_firm and name_of(column, stated.text) != name_of(column, used.text):
                found = f"{stated.source} gives the {column.name} as {stated.text}"
                if not used.source:
                    raise OptionError(file, found, _option(column.name, used.text))
                raise FileError(file, f"{found}, and also as {used.text}; add a column for the {column.name}")


def selected(layout: Layout, file: str, options: Options) -> list[Spread]:
    """Of a wide table's columns, those of the area or market that the user named."""
    kept = layout.spread
    for column in (c for c in layout.table.key if c.name in layout.constants and c.name in kept[0].labels):
        wanted = layout.constants[column.name].text
        others = [s for s in kept if name_of(column, s.labels[column.name]) != name_of(column, wanted)]
        names = [layout.header[spread.position] for spread in others]
        mapped = [name for name in names if options.columns.get(name)]
        if mapped or len(others) == len(kept):
            raise OptionError(file, f"has the columns of {listed(mapped or names)}", _option(column.name, wanted))
        context.leave_out(names)
        kept = [spread for spread in kept if spread not in others]
    return kept


def _option(name: str, text: str) -> str:
    return f"--area {text}" if name == "area" else f"--fill {name}={text}"
