"""Downloads public reports."""

from typing import Annotated

import typer

from rampwatch.cli.common import WorkspaceOption, app, progress_bar, warn


@app.command()
def fetch(
    report: Annotated[str, typer.Argument(metavar="REPORT", help="One of the names above.")],
    first: Annotated[str, typer.Option("--from", metavar="YYYY-MM-DD", help="First trade day.")],
    last: Annotated[str, typer.Option("--to", metavar="YYYY-MM-DD", help="Last trade day, included.")],
    markets: Annotated[
        list[str] | None, typer.Option("--market", help="rtd, fmm or actual; repeatable. Default: all of the report's.")
    ] = None,
    nodes: Annotated[
        list[str] | None, typer.Option("--node", help="A node for prices; repeatable. Default: the three trading hubs.")
    ] = None,
    again: Annotated[bool, typer.Option("--again", help="Also download days that were fetched before.")] = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Download a public report and import it. Run it again to resume.

    \b
    OASIS  SLD_FCST          or load
           SLD_REN_FCST      or renewables
           SLD_ADV_FCST      or advisory-load
           ENE_EIM_TRANSFER  or transfers
           PRC_RTPD_LMP      or prices
           PRC_FUEL          or gas-prices
    NYISO  isolf             or nyiso-forecast
           palIntegrated     or nyiso-load
    """
    from rampwatch.engine.sources.services import fetcher
    from rampwatch.engine.sources.services.plan import parse_day
    from rampwatch.engine.sources.services.reports import find_report
    from rampwatch.engine.store.workspace import Workspace

    asked = find_report(report), parse_day(first), parse_day(last)
    with progress_bar() as progress:
        fetched = fetcher.fetch(Workspace(workspace), *asked, markets or (), nodes or (), again, progress)
    warn(*fetched.notes)
    print("\n".join(map(str, fetched.changes)) or "Nothing new was imported.")
