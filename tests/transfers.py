"""Small workspaces of test results and transfers."""

import pandas as pd

import rampwatch
from tests.support import PACIFIC, store

QUARTER = pd.Timedelta(minutes=15)


def at(text):
    """A Pacific time, in UTC."""
    return pd.Timestamp(text, tz=PACIFIC).tz_convert("UTC")


def result(start, shortfall_mw=60, test="flexibility", direction="up", failed=True, area="NEVP", **more):
    keys = {"area": area, "interval_start": start, "run": "T-40", "test": test, "direction": direction}
    return keys | {"failed": failed, "shortfall_mw": shortfall_mw} | more


def transfer(start, market, net_import_mw, area="NEVP", **more):
    return {"area": area, "interval_start": start, "market": market, "net_import_mw": net_import_mw} | more


def around(start, previous, fmm, rtd, **more):
    """The transfers of one failed interval. A previous transfer of None has no row."""
    before = [] if previous is None else [transfer(start - QUARTER, "fmm", previous, **more)]
    fives = [transfer(start + i * QUARTER / 3, "rtd", net, **more) for i, net in enumerate(rtd)]
    return [*before, transfer(start, "fmm", fmm, **more), *fives]


def optin(first_day, last_day, area="NEVP"):
    return {"area": area, "first_day": first_day, "last_day": last_day}


def load(workspace, **tables):
    """Import lists of rows by table. Returns a function from an exhibit, filters and settings to its rows."""
    for name, rows in tables.items():
        store(workspace, pd.DataFrame(rows), name)

    def table(exhibit, areas=(), start=None, end=None, **settings):
        return rampwatch.table(exhibit, areas=areas, start=start, end=end, settings=settings, workspace=workspace)

    return table
