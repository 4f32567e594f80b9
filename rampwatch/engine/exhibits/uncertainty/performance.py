"""How large the requirements were, and whether they covered what happened."""

from collections.abc import Sequence

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.areas import area_name
from rampwatch.engine.exhibits.core.exhibit import FIGURE, Metric, Printed
from rampwatch.engine.exhibits.core.tables import table_figure
from rampwatch.engine.exhibits.terms import report_name
from rampwatch.engine.exhibits.uncertainty import figures, interval_rows, printed, styles
from rampwatch.engine.results.uncertainty import TARGET
from rampwatch.engine.results.view import View
from rampwatch.engine.settings import choice

METHOD = choice(
    "uncertainty_method", "Method", {"mosaic": "mosaic", "histogram": "histogram"}, "The method shown.", selects=True
)

_VALUES = ("mean_up_mw", "mean_down_mw", "coverage_pct", "interval_score_mw", "observations")
_EXCEEDANCES = tuple(printed.exceedance_columns(1))[1:]

BY_METHOD = " UNION ALL ".join(
    f"""SELECT area, interval_start, '{method}' AS method, {method}_up_mw AS up, {method}_down_mw AS down,
        error_1_mw, error_2_mw, error_3_mw FROM intervals WHERE {method}_up_mw IS NOT NULL"""
    for method in ("histogram", "mosaic", "market")
)


def scores(rows: str, groups: str, target_pct: float, errors: str = "error_1_mw, error_2_mw, error_3_mw") -> str:
    """SQL that scores `rows` (up, down and the columns of `errors`), each error on its own."""
    # A miss costs 2 / (1 - target) per MW: 40 at 95%.
    penalty = 200 / (100 - target_pct)
    return f"""
        SELECT {groups}, avg(up) AS mean_up_mw, avg(down) AS mean_down_mw, count(error) AS observations,
            100 * avg((error BETWEEN -down AND up)::INT) AS coverage_pct,
            avg(up + down + {penalty} * (greatest(error - up, 0) + greatest(-down - error, 0)))
                FILTER (error IS NOT NULL) AS interval_score_mw,
            avg(up - error) FILTER (error BETWEEN -down AND up) AS distance_up_mw,
            avg(error + down) FILTER (error BETWEEN -down AND up) AS distance_down_mw,
            100 * avg((error > up)::INT) AS exceeded_up_pct,
            avg(error - up) FILTER (error > up) AS exceedance_up_mw,
            100 * avg((error < -down)::INT) AS exceeded_down_pct,
            avg(-down - error) FILTER (error < -down) AS exceedance_down_mw
        FROM (SELECT *, unnest([{errors}]) AS error FROM ({rows}))
        GROUP BY ALL
    """


def _query(view: View, columns: Sequence[str] = _VALUES) -> pd.DataFrame:
    """Naming the columns spares DuckDB the other scores."""
    scored = scores(BY_METHOD, "area, method", view[TARGET])
    return interval_rows.query(view, f"SELECT area, method, {', '.join(columns)} FROM ({scored})")


def _figure(rows: pd.DataFrame, view: View) -> go.Figure:
    target = 95 if view.data.source == "published" else view[TARGET]
    return figures.coverage_by_area(rows, target, "Realised 5-minute errors")


def _headline(rows: pd.DataFrame, view: View) -> list[Metric]:
    target, period = view[TARGET], ""
    if "report" in rows:
        target, period = 95, f", {report_name(rows['report'].max())}"
        rows = rows[rows["report"] == rows["report"].max()]
    rows = rows.dropna(subset="coverage_pct")
    mosaic, histogram = (rows[rows["method"] == method].set_index("area") for method in ("mosaic", "histogram"))
    if mosaic.empty:
        return []
    coverage = mosaic["coverage_pct"]
    digits = 0 if period else 1
    whose = f"in {area_name(coverage.index[0])}" if len(mosaic) == 1 else f"(mean of {len(mosaic)} areas)"
    says = f"the mosaic requirement covered {FIGURE} of net load errors {whose}, against a target of {target:g}%"
    metrics = [
        Metric(f"Mosaic coverage{period}", f"{coverage.mean():.{digits}f}%", f"target {target:g}%", says=says),
        Metric("Histogram coverage", f"{histogram['coverage_pct'].mean():.{digits}f}%", f"target {target:g}%"),
    ]
    if len(mosaic) == 1:
        return metrics + [
            Metric(f"Mean mosaic, {d}ward", styles.mw(mosaic[c].mean()), f"histogram {styles.mw(histogram[c].mean())}")
            for d, c in (("up", "mean_up_mw"), ("down", "mean_down_mw"))
        ]
    return [
        *(Metric(m.label, m.value, f"mean of areas; {m.detail}", says=m.says) for m in metrics),
        Metric(
            "Areas under target",
            f"{(coverage < target).sum()} of {len(coverage)}",
            "by mosaic",
            says=f"{FIGURE} areas fell short",
        ),
        Metric("Lowest coverage", f"{coverage.min():.{digits}f}%", area_name(coverage.idxmin())),
    ]


def _means_query(view: View) -> pd.DataFrame:
    scored = _query(view)
    rows = pd.DataFrame(index=pd.Index(scored["area"].unique(), name="area"))
    for name, column in (("up_mw", "mean_up_mw"), ("down_mw", "mean_down_mw"), ("coverage_pct", "coverage_pct")):
        for method in ("histogram", "mosaic"):
            rows[f"{method}_{name}"] = scored[scored["method"] == method].set_index("area")[column]
        rows[f"difference_{name}"] = rows[f"mosaic_{name}"] - rows[f"histogram_{name}"]
    return rows.reset_index()


def _exceedance_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    figure = table_figure(rows, printed.exceedance_columns(percent_digits=1))
    return figure.update_layout(title_text=f"Realised error against the {view[METHOD]} requirement")


PERFORMANCE = interval_rows.exhibit(
    name="uncertainty-performance",
    title="Coverage of realised net load error",
    method="Coverage is the share of 5-minute errors, against the current forecast, that lay within the upward and "
    "downward requirement. The interval score is the requirement's width plus 40 times any amount outside it "
    "(at a 95% target), averaged; lower is better. The market's own requirement is scored too, where "
    "the test inputs supply it.",
    key=("area", "method"),
    values=_VALUES,
    query=_query,
    published=Printed(printed.FILES, printed.as_performance),
    figure=_figure,
    reproduces=("2023-04: Tables 4.1 to 4.3", "2025-Q2: Table 5.1"),
    headline=_headline,
)

MEANS = interval_rows.exhibit(
    name="uncertainty-means",
    title="Mean uncertainty requirements and coverage",
    method="Means over the intervals that have a requirement. Downward requirements are magnitudes, and a "
    "difference is mosaic less histogram.",
    key=("area",),
    values=tuple(printed.mean_columns(1, coverage=True))[1:],
    query=_means_query,
    figure=lambda rows, view: table_figure(rows, printed.mean_columns(1, coverage=True)),
    reproduces=("2023-04: Table 4.1", "2025-Q2: Table 5.1"),
)

EXCEEDANCE = interval_rows.exhibit(
    name="uncertainty-exceedance",
    title="Realised error against the requirement",
    method="For errors within the requirement, the mean distance to each side of it. For the others, their share "
    "and the mean amount by which they exceeded it. Each 5-minute error counts once.",
    key=("area", "method"),
    values=_EXCEEDANCES,
    query=lambda view: (rows := _query(view, _EXCEEDANCES))[rows["method"] == view[METHOD]],
    figure=_exceedance_figure,
    settings=(*interval_rows.SETTINGS, METHOD),
    reproduces=("2023-04: Tables 4.2 and 4.3",),
)
