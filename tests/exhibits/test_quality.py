import numpy as np
import pandas as pd

import rampwatch
from tests.support import store


def series(first, end, minutes, **keys):
    starts = pd.date_range(first, end, freq=f"{minutes}min", tz="UTC", inclusive="left")
    return pd.DataFrame({"interval_start": starts, **keys})


def wave(rows, level_mw):
    return level_mw * (1 + 0.1 * np.sin(np.arange(len(rows)) / 40))


def found(workspace, **filters):
    rows = rampwatch.table("data-quality", workspace=workspace, **filters)
    return [
        (row.table, row.area, row.kind, f"{row.start:%m-%d %H:%M}", f"{row.end:%m-%d %H:%M}", row.series)
        for row in rows.itertuples()
    ]


def test_faults_in_actuals_and_real_time_forecasts(workspace):
    rows = series("2025-01-31 08:00", "2025-02-02 08:00", 5, area="AZPS")
    rows = rows.assign(load_mw=wave(rows, 4000), wind_mw=wave(rows, 500))
    rows.loc[12, "load_mw"] = 9000
    rows.loc[24:25, "wind_mw"] = 0
    rows.loc[36:47, "wind_mw"] = np.nan
    rows.loc[276:299, "load_mw"] = rows.loc[276, "load_mw"]  # Across the end of the month.
    store(workspace, rows, "actuals")
    store(workspace, rows.assign(market="rtd"), "forecasts")
    assert found(workspace) == [
        finding
        for table, name in (("actuals", "5-minute"), ("forecasts", "rtd"))
        for finding in (
            (table, "AZPS", "dropout", "01-31 10:00", "01-31 10:10", f"{name} wind_mw"),
            (table, "AZPS", "frozen", "02-01 07:00", "02-01 09:00", f"{name} load_mw"),
            (table, "AZPS", "gap", "01-31 11:00", "01-31 12:00", f"{name} wind_mw"),
            (table, "AZPS", "spike", "01-31 09:00", "01-31 09:05", f"{name} load_mw"),
        )
    ]


def test_gaps_in_other_tables_and_across_months(workspace):
    transfers = series("2025-01-31", "2025-03-03", 15, area="PACE", market="fmm", net_import_mw=5.0)
    store(workspace, transfers[~transfers["interval_start"].between("2025-02-01 00:00Z", "2025-03-01 23:45Z")])
    store(workspace, transfers.assign(area="PACW"))
    store(workspace, series("2025-01-10", "2025-01-11", 15, node="NP15", price_usd_per_mwh=30.0).drop(index=[4, 5]))
    long_gap = ("transfers", "PACE", "gap", "02-01 00:00", "03-02 00:00", "fmm")
    assert found(workspace) == [("prices", "NP15", "gap", "01-10 01:00", "01-10 01:30", ""), long_gap]
    assert found(workspace, areas="PACE", end="2025-01") == [long_gap]
    assert found(workspace, areas="PACW") == []


def test_an_import_that_fills_a_gap_clears_it(workspace):
    rows = series("2025-01-10", "2025-01-11", 5, area="AZPS", interval_minutes=5)
    rows["load_mw"] = wave(rows, 4000)
    store(workspace, rows.drop(index=50), "actuals")
    assert len(found(workspace)) == 1
    store(workspace, rows, "actuals")
    assert found(workspace) == []
