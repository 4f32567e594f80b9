import pandas as pd

from rampwatch.engine.exhibits.core import export
from rampwatch.engine.exhibits.core.export import to_csv


def test_csv_has_no_live_formulas_and_keeps_negative_numbers():
    rows = pd.DataFrame(
        {"area": ["=1+1", "@A", None], "mw": [-1.5, -0.0, None], "failed": pd.array([True, False, None])}
    )
    assert to_csv(rows) == "area,mw,failed\n'=1+1,-1.5,true\n'@A,0.0,false\n,,\n"


def test_a_long_table_has_one_header_and_every_row(monkeypatch):
    monkeypatch.setattr(export, "_CSV_ROWS", 2)
    assert to_csv(pd.DataFrame({"mw": range(5)})) == "mw\n0\n1\n2\n3\n4\n"
    assert to_csv(pd.DataFrame({"mw": []})) == "mw\n"
