"""Commands for the import history."""

import re
import sys
from typing import Annotated

import typer

from rampwatch.cli.common import WorkspaceOption, app
from rampwatch.engine.errors import RampwatchError


@app.command()
def history(workspace: WorkspaceOption = None) -> None:
    """List the imports as CSV: a row for each file, with its SHA-256."""
    from rampwatch.engine.exhibits.core.export import to_csv
    from rampwatch.engine.store.history import file_rows
    from rampwatch.engine.store.workspace import Workspace

    sys.stdout.write(to_csv(file_rows(Workspace(workspace).snapshot())))


@app.command()
def undo(
    imports: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[NUMBER]...", help="From `rampwatch history`, or a range such as 4-9. Default: the last."
        ),
    ] = None,
    workspace: WorkspaceOption = None,
) -> None:
    """Undo imports. The data is left as if only the others had happened."""
    from rampwatch.engine.store.history import import_rows
    from rampwatch.engine.store.workspace import Workspace

    target = Workspace(workspace)
    data = target.snapshot()
    standing = [entry["number"] for entry in data.imports]
    numbers = {number for text in imports for number in _numbers(text, standing)} if imports else set(standing[-1:])
    if not numbers:
        raise RampwatchError("There is no import to undo.")
    target.undo(numbers)
    sources = import_rows(data).set_index("import")["source"]
    for number in sorted(numbers):
        print(f"Undid import {number}: {sources[number]}")


def _numbers(text: str, standing: list[int]) -> list[int]:
    match = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", text)
    if not match:
        raise RampwatchError(f"{text!r} is not the number of an import. `rampwatch history` lists them.")
    return [n for n in standing if int(match[1]) <= n <= int(match[2])] if match[2] else [int(match[1])]
