"""Options and output that the commands share."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.progress import Progress

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

WorkspaceOption = Annotated[
    Path | None,
    typer.Option("--workspace", help="The workspace folder. Default: RAMPWATCH_WORKSPACE, else your data directory."),
]
Areas = Annotated[list[str] | None, typer.Option("--area", metavar="CODE", help="A balancing area; repeatable.")]
Start = Annotated[str | None, typer.Option("--from", metavar="YYYY-MM", help="First month.")]
End = Annotated[str | None, typer.Option("--to", metavar="YYYY-MM", help="Last month, included.")]
Settings = Annotated[list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="A setting; repeatable.")]
Published = Annotated[bool, typer.Option("--published", help="The reports' own figures instead of a workspace.")]


Simulated = Annotated[
    bool, typer.Option("--simulated", help="The simulated market instead of a workspace; built if it is not there.")
]


def parse_settings(pairs: Iterable[str] | None, form: str = "--set takes KEY=VALUE") -> dict[str, str]:
    settings = {}
    for pair in pairs or ():
        key, equals, value = pair.partition("=")
        if not equals:
            raise RampwatchError(f"{form}, not {pair!r}.")
        settings[key.strip()] = value.strip()
    return settings


def warn(*messages: str) -> None:
    for message in messages:
        print(message, file=sys.stderr)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on standard error, or one line per stage where that is not a terminal."""
    if not sys.stderr.isatty():
        seen = set()

        def announce(label: str, share: float) -> None:
            if label not in seen:
                seen.add(label)
                warn(f"{label}...")

        yield announce
        return

    from rich.console import Console
    from rich.progress import Progress as Bar

    with Bar(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=1, visible=False)
        yield lambda label, share: bar.update(task, description=label, completed=share, visible=True)


def prepare_home_page(workspace: Path | None, progress: Progress) -> None:
    from rampwatch.engine.exhibits.overview import morning
    from rampwatch.engine.store.workspace import Workspace

    morning.prepare(Workspace(workspace).snapshot(), progress)
