"""Downloads public reports: one, or all that a workspace lacks."""

from contextlib import nullcontext
from typing import Annotated

import typer

from rampwatch.cli.common import WorkspaceOption, app, prepare_home_page, progress_bar, warn
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.progress import silent

First = Annotated[str | None, typer.Option("--from", metavar="YYYY-MM-DD", help="First trade day.")]
Last = Annotated[str | None, typer.Option("--to", metavar="YYYY-MM-DD", help="Last trade day, included.")]
Only = Annotated[
    list[str] | None, typer.Option("--only", metavar="REPORT", help="A report, or EIA, OASIS or NYISO; repeatable.")
]
Timeout = Annotated[float, typer.Option("--timeout", metavar="SECONDS", help="The longest that one request may take.")]
Retries = Annotated[int, typer.Option("--retries", metavar="N", help="Further tries of a request that fails.")]


@app.command()
def fetch(
    report: Annotated[str, typer.Argument(metavar="REPORT", help="One of the names above, or one of your own.")],
    first: First = None,
    last: Last = None,
    markets: Annotated[
        list[str] | None, typer.Option("--market", help="rtd, fmm or actual; repeatable. Default: all of the report's.")
    ] = None,
    nodes: Annotated[
        list[str] | None, typer.Option("--node", help="A node for prices; repeatable. Default: the three trading hubs.")
    ] = None,
    again: Annotated[bool, typer.Option("--again", help="Also download days that were fetched before.")] = False,
    workspace: WorkspaceOption = None,
    areas: Annotated[
        list[str] | None, typer.Option("--area", help="For EIA-930: an area, west or all; repeatable. Default: west.")
    ] = None,
    timeout: Timeout = 600,
    retries: Retries = 4,
) -> None:
    """Download a public report and import it. Run it again to resume.

    EIA-930 defaults to the last 15 months. The others need --from and --to.

    \b
    EIA    EIA-930                         or eia
    OASIS  SLD_FCST                        or load
           SLD_REN_FCST                    or renewables
           SLD_ADV_FCST                    or advisory-load
           SLD_SF_EVAL_DMD_FCST            or evaluation-load
           ENE_EIM_FLEX_RAMP_INPUT         or flex-requirements
           ENE_FLEX_RAMP_REQT              or ramping-product
           ENE_EIM_TRANSFER                or transfers
           ENE_EIM_TRANSFER_LIMITS         or transfer-limits
           HASP_LOAD_ADJUSTMENT_GRP        or load-adjustments
           DAM_AGG_BAA_LVL_FINAL_BIND_GRP  or day-ahead-results
           DAM_CAP_REQ_AWRD_GRP            or imbalance-reserve
           PRC_RTPD_LMP                    or prices
           PRC_FUEL                        or gas-prices
    NYISO  isolf                           or nyiso-forecast
           palIntegrated                   or nyiso-load
    """
    from rampwatch.engine.sources.services import eia_fetcher, fetcher
    from rampwatch.engine.sources.services.client import Patience
    from rampwatch.engine.sources.services.plan import parse_day, today
    from rampwatch.engine.sources.services.reports import EIA_930, find_report
    from rampwatch.engine.store.workspace import Workspace

    target = Workspace(workspace)
    found, patience = find_report(report, target.root), Patience(timeout, retries)
    if found is not EIA_930 and not (first and last):
        raise RampwatchError(f"Give the trade days of {found.name} with --from and --to.")
    end = parse_day(last) if last else today()
    days = parse_day(first) if first else eia_fetcher.usual_first_day(min(end, today())), end
    with progress_bar() as progress:
        fetched = fetcher.fetch(
            target, found, *days, markets or (), nodes or (), again, progress, patience, areas or ()
        )
    warn(*fetched.notes)
    print("\n".join(map(str, fetched.changes)) or "Nothing new was imported.")


@app.command()
def sync(
    first: First = None,
    last: Last = None,
    only: Only = None,
    timeout: Timeout = 600,
    retries: Retries = 4,
    offline: Annotated[bool, typer.Option("--offline", help="Only read kept replies again; download nothing.")] = False,
    quiet: Annotated[bool, typer.Option("--quiet", help="Print only what failed.")] = False,
    prepare: Annotated[bool, typer.Option(help="Then compute the home page, so that it opens at once.")] = True,
    workspace: WorkspaceOption = None,
) -> None:
    """Bring the workspace up to date from EIA and OASIS. Exits 1 if a report failed.

    The default is the last 15 months of EIA-930 and the last 31 days of OASIS. It is safe to interrupt.
    """
    from rampwatch.engine.sources.services.client import Patience
    from rampwatch.engine.sources.services.plan import parse_day
    from rampwatch.engine.sources.services.sync import Sync
    from rampwatch.engine.store.workspace import Workspace

    start, end = (parse_day(day) if day else None for day in (first, last))
    job = Sync(Workspace(workspace), start, end, only or (), Patience(timeout, retries), offline)
    if quiet:
        synced = job.run(silent)
    else:
        warn(job.estimate())
        with progress_bar() as progress:
            synced = job.run(progress)
        warn(*synced.notes)
    print_table([row for row in synced.table() if not quiet or row["Result"] == "failed"])
    if prepare:
        with nullcontext(silent) if quiet else progress_bar() as progress:
            prepare_home_page(workspace, progress)
    raise typer.Exit(1 if synced.failed else 0)


def print_table(rows: list[dict[str, str]]) -> None:
    """The last column may be long, and is never cut."""
    lines = [list(rows[0]), *(list(row.values()) for row in rows)] if rows else []
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(map(str.ljust, line, widths)).rstrip())
