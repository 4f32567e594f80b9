import numpy as np

from rampwatch.engine.clock import is_weekend


def test_nerc_holidays():
    days = np.arange("2022-01-01", "2023-01-03", dtype="datetime64[D]")
    on_weekdays = days[is_weekend(days, holidays=True) & np.is_busday(days)].astype(str).tolist()
    assert on_weekdays == ["2022-05-30", "2022-07-04", "2022-09-05", "2022-11-24", "2022-12-26", "2023-01-02"]
