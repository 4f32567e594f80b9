import pandas as pd

from rampwatch.engine.exhibits.core.export import to_csv


def test_csv_has_no_live_formulas_and_keeps_negative_numbers():
    rows = pd.DataFrame(
        {"area": ["=1+1", "@A", None], "mw": [-1.5, -0.0, None], "failed": pd.array([True, False, None])}
    )
    assert to_csv(rows) == "area,mw,failed\n'=1+1,-1.5,true\n'@A,0.0,false\n,,\n"
