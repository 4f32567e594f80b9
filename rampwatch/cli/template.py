"""Commands that describe the input tables."""

import sys
from typing import Annotated

import typer

from rampwatch.cli.common import app


@app.command()
def template(table: Annotated[str, typer.Argument(metavar="TABLE", help="Such as forecasts.")]) -> None:
    """Print a blank CSV file for an input table."""
    from rampwatch.engine.store import dictionary
    from rampwatch.engine.store.schema import find_table

    sys.stdout.write(dictionary.template(find_table(table)))


@app.command()
def dictionary(table: Annotated[str | None, typer.Argument(metavar="[TABLE]", help="Default: all.")] = None) -> None:
    """Describe the columns of the input tables, as CSV."""
    from rampwatch.engine.exhibits.core.export import to_csv
    from rampwatch.engine.store import dictionary
    from rampwatch.engine.store.schema import all_tables, find_table

    sys.stdout.write(to_csv(dictionary.dictionary([find_table(table)] if table else all_tables().values())))
