"""DMM's uncertainty tables as it printed them, and the layouts that our own tables share."""

import pandas as pd

from rampwatch.engine.exhibits.core.exhibit import Exhibit, Printed
from rampwatch.engine.exhibits.core.tables import table_figure
from rampwatch.engine.results.view import View

Columns = dict[str, tuple[str, str]]


def mean_columns(digits: int, *, coverage: bool) -> Columns:
    measures = [("up_mw", "upward (MW)"), ("down_mw", "downward (MW)"), ("coverage_pct", "coverage (%)")]
    columns = {
        f"{method}_{name}": (f"{method.capitalize()} {heading}", f"{{:z,.{digits}f}}")
        for name, heading in measures[: 2 + coverage]
        for method in ("histogram", "mosaic", "difference")
    }
    if coverage:
        columns["difference_coverage_pct"] = ("Difference (points)", f"{{:z,.{digits}f}}")
    return {"area": ("Balancing area", "{}")} | columns


def exceedance_columns(percent_digits: int) -> Columns:
    percent = f"{{:.{percent_digits}f}}"
    return {
        "area": ("Balancing area", "{}"),
        "coverage_pct": ("Within requirement (%)", percent),
        "distance_up_mw": ("Distance to upward (MW)", "{:,.1f}"),
        "distance_down_mw": ("Distance to downward (MW)", "{:,.1f}"),
        "exceeded_up_pct": ("Exceeds upward (%)", percent),
        "exceedance_up_mw": ("Upward excess (MW)", "{:,.1f}"),
        "exceeded_down_pct": ("Exceeds downward (%)", percent),
        "exceedance_down_mw": ("Downward excess (MW)", "{:,.1f}"),
    }


def as_performance(rows: pd.DataFrame, view: View) -> pd.DataFrame:
    """The four tables as one row per report, area and method, with downward values as magnitudes."""
    means = rows[rows["item"].isin(["Table 4.1", "Table 5.1"])]
    parts = []
    for method, table in (("histogram", "Table 4.3"), ("mosaic", "Table 4.2")):
        in_2023 = means["area"].map(rows[rows["item"] == table].set_index("area")["coverage_pct"])
        parts.append(
            means.assign(
                method=method,
                mean_up_mw=means[f"{method}_up_mw"],
                mean_down_mw=means[f"{method}_down_mw"].abs(),
                coverage_pct=means[f"{method}_coverage_pct"].fillna(in_2023),
                item=means["item"].replace("Table 4.1", "Tables 4.1 to 4.3"),
            )
        )
    return pd.concat(parts)


def _as_printed(name: str, cited: str, title: str, columns: Columns, remark: str) -> Exhibit:
    return Exhibit(
        name=name,
        title=title,
        method="DMM's own figures, with its rounding; nothing here is computed.",
        key=("area",),
        values=tuple(columns)[1:],
        published=Printed((f"{name}.csv",), notes=(remark,)),
        figure=lambda rows, view: table_figure(rows, columns),
        reproduces=(cited,),
    )


TABLE_5_1 = _as_printed(
    "dmm-2025-table-5-1",
    "2025-Q2: Table 5.1",
    "Mean uncertainty requirements and coverage",
    mean_columns(0, coverage=True),
    "DMM took differences before rounding.",
)
TABLE_4_1 = _as_printed(
    "dmm-2023-table-4-1",
    "2023-04: Table 4.1",
    "Mean uncertainty requirements",
    mean_columns(1, coverage=False),
    "This table prints downward requirements as negative numbers.",
)
TABLE_4_2 = _as_printed(
    "dmm-2023-table-4-2",
    "2023-04: Table 4.2",
    "Realised error against the mosaic requirement",
    exceedance_columns(0),
    "Each 5-minute error counts once.",
)
TABLE_4_3 = _as_printed(
    "dmm-2023-table-4-3",
    "2023-04: Table 4.3",
    "Realised error against the histogram requirement",
    exceedance_columns(0),
    "Each 5-minute error counts once.",
)
TABLES = (TABLE_5_1, TABLE_4_1, TABLE_4_2, TABLE_4_3)
FILES = tuple(f"{table.name}.csv" for table in TABLES)
