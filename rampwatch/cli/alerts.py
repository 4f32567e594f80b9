"""The attention items that are new since the last run."""

import json
import re
import sys
from collections.abc import Mapping
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import parse_qsl, urlencode, urlsplit

import typer

from rampwatch.cli.common import Areas, End, Settings, Start, WorkspaceOption, app, parse_settings, warn
from rampwatch.engine.errors import NoDataError

SEEN = "alerts.json"
_MONTHS = 3
"""As the Overview opens."""
_ANY_NEW = 3


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"


@app.command()
def alerts(
    areas: Areas = None,
    start: Start = None,
    end: End = None,
    settings: Settings = None,
    style: Annotated[Format, typer.Option("--format", help="How to print them.")] = Format.TEXT,
    as_json: Annotated[bool, typer.Option("--json", help="The same as --format json.")] = False,
    address: Annotated[
        str, typer.Option("--url", envvar="RAMPWATCH_URL", help="The dashboard's address, for the links.")
    ] = "http://localhost:8501",
    everything: Annotated[bool, typer.Option("--all", help="Also those that were printed before.")] = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Print the attention items that are new since the last run. Exits 3 if there are any.

    Without --from, it looks at the latest three months that have data.
    """
    from rampwatch.engine.exhibits.core.answer import answer
    from rampwatch.engine.exhibits.core.catalogue import view_for
    from rampwatch.engine.exhibits.overview.attention import ATTENTION
    from rampwatch.engine.store.files import digest, write_atomically
    from rampwatch.engine.store.workspace import Workspace

    data, chosen = Workspace(workspace).snapshot(), parse_settings(settings)
    if not data.tables:
        raise NoDataError(f"The workspace {data.root} is empty. `rampwatch sync` fills it with public data.")
    view = view_for([ATTENTION], data, areas or [], start, end, chosen)
    found = answer(ATTENTION, view if start else view.narrow(months=view.months[-_MONTHS:]))
    kept = urlencode({"data": "simulated" if data.source == "simulated" else "workspace"} | chosen)
    items = json.loads(found.rows[["area", "kind", "severity", "sentence", "link", "source"]].to_json(orient="records"))
    # Each choice of areas and settings has its own memory, so that two cron lines do not silence each other.
    seen, watch = (
        _seen(data.root / SEEN),
        digest(sorted(view.areas if areas else ()), start, end, sorted(chosen.items())),
    )
    new = [item for item in items if everything or _identity(item) not in seen.get(watch, [])]
    linked = [item | {"link": f"{address.rstrip('/')}/{item['link']}&{kept}"} for item in new]
    warn(*found.notes)
    if as_json or style is Format.JSON:
        print(json.dumps(linked, indent=2))
    elif not linked:
        warn("Nothing new needs attention.")
    else:
        label = "Simulated: " if data.source == "simulated" else ""
        print("\n".join(f"{label}{item['sentence']}\n  {item['link']}" for item in linked))
    sys.stdout.flush()  # What could not be printed must not count as seen.
    write_atomically(data.root / SEEN, json.dumps(seen | {watch: list(map(_identity, items))}).encode())
    raise typer.Exit(_ANY_NEW if linked else 0)


def _seen(path: Path) -> dict[str, list[str]]:
    """If it is damaged, everything is new again."""
    try:
        return {str(watch): list(items) for watch, items in json.loads(path.read_bytes()).items()}
    except (FileNotFoundError, ValueError, TypeError, AttributeError):
        return {}


def _identity(item: Mapping[str, Any]) -> str:
    """What an item is about. Its numbers and the period shown move every day, and do not make it new."""
    link = urlsplit(item["link"])
    about = [pair for pair in parse_qsl(link.query) if pair[0] not in ("from", "to")]
    clause = re.split(r" \(|[,;:] ", item["sentence"])[0].replace("at least", "")
    words = [word.removesuffix("s") for word in re.findall(r"[^\W\d]+", clause)]
    return " ".join([item["kind"], item["area"] or "", link.path, urlencode(about), *words])
