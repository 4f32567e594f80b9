"""Checks the public services, the workspace and Chromium, in a form that fits a bug report."""

import platform
from collections.abc import Iterable
from datetime import timedelta
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rampwatch.cli.common import WorkspaceOption, app, progress_bar
from rampwatch.cli.fetch import Only, Retries, Timeout, print_table
from rampwatch.engine.errors import RampwatchError

if TYPE_CHECKING:
    from rampwatch.engine.sources.services.checkup import Check
    from rampwatch.engine.sources.services.client import Service

_PACKAGES = ("rampwatch", "duckdb", "pandas", "pyarrow", "streamlit", "plotly", "kaleido", "httpx")
_DAYS_AGO = 3


@app.command()
def doctor(
    only: Only = None,
    day: Annotated[
        str | None, typer.Option(metavar="YYYY-MM-DD", help="The trade day to ask for. Default: three days ago.")
    ] = None,
    timeout: Timeout = 60,
    retries: Retries = 1,
    workspace: WorkspaceOption = None,
) -> None:
    """Make one small request for each report, and check the workspace and Chromium. Exits 1 if something failed."""
    from rampwatch.engine.sources.services import checkup
    from rampwatch.engine.sources.services.client import Patience
    from rampwatch.engine.sources.services.plan import check_span, parse_day, today
    from rampwatch.engine.sources.services.reports import named_reports
    from rampwatch.engine.store.workspace import Workspace

    target, patience = Workspace(workspace), Patience(timeout, retries)
    asked = parse_day(day) if day else today() - timedelta(days=_DAYS_AGO)
    check_span(asked, asked)
    checks = [checkup.check_workspace(target), _check_chromium()]
    try:
        reports = named_reports(only or (), target.root)
    except RampwatchError:  # A fault in the workspace's own declarations is in its check.
        reports = named_reports(only or (), None)
    with progress_bar() as progress:
        for number, report in enumerate(reports):
            progress(f"Asking for {report.name}", number / len(reports))
            checks.append(checkup.check_report(report, asked, patience))
    services = dict.fromkeys(report.service for report in reports)
    print("Paste this into a bug report:\n\n```")
    print(", ".join(f"{name} {_version(name)}" for name in _PACKAGES))
    print(f"Python {platform.python_version()} on {platform.platform(terse=True)}; trade day {asked}")
    print(
        ", ".join(
            f"{s.name} at {'its usual address' if s.address == s.usual_address else s.variable}" for s in services
        )
    )
    print_table(
        [{"Check": c.subject, "Result": c.result, "Detail": _public(c.detail, target.root, services)} for c in checks]
    )
    print("```")
    raise typer.Exit(1 if any(check.result == checkup.FAILED for check in checks) else 0)


def _check_chromium() -> "Check":
    import plotly.graph_objects as go

    from rampwatch.engine.exhibits.core.export import images
    from rampwatch.engine.sources.services.checkup import OK, UNCHECKED, Check

    try:
        images([go.Figure(layout={"height": 100})], "svg")
    except Exception as error:  # Whatever stops it, only image files are affected.
        return Check("Chromium", UNCHECKED, f"Only png, svg and pdf files need it. {error}")
    return Check("Chromium", OK, "It drew a chart.")


def _version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "not installed"


def _public(text: str, root: Path, services: Iterable["Service"]) -> str:
    """On one line, without the user's folders or a mirror's address, which may hold a password."""
    for service in services:
        text = text.replace(service.address, service.variable)
    text = text.replace(str(root), "WORKSPACE")
    return " ".join((text.replace(str(Path.home()), "~") if Path.home().name else text).split())
