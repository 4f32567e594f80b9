"""What the 30 methodologies are, and which of them this data has the inputs for."""

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.exhibits.core.exhibit import Printed
from rampwatch.engine.exhibits.core.tables import table_figure
from rampwatch.engine.exhibits.price_cap import naming, selection
from rampwatch.engine.results.load_series import CISO_LOAD
from rampwatch.engine.results.price_cap import inputs, methodologies
from rampwatch.engine.results.price_cap.methodologies import FEATURE_LABELS, TABLE_1
from rampwatch.engine.results.view import View

_TABLE_1_COLUMNS = {
    "method": ("No.", "{}"),
    "features": ("Regressors", "{}"),
    "formula": ("Formula", "{}"),
    "quantile_pct": ("Quantile (%)", "{:g}"),
    "look_back": ("Look-back (days)", "{}"),
    "granularity": ("Data", "{}"),
    "weekend": ("Weekend indicator", "{}"),
    "scalar": ("Scalar", "{:g}"),
    "daily": ("Daily cap", "{}"),
    "summer_test": ("CAISO's summer test", "{}"),
}


def _definitions(view: View) -> pd.DataFrame:
    rows = Printed((TABLE_1,)).rows()
    rows["missing_input"] = [inputs.obstacle(view, methodologies.published()[number]) for number in rows["method"]]
    for why, part in rows[rows["missing_input"] != ""].groupby("missing_input"):
        view.note(f"{naming.named(part['method'].astype(str))} cannot be computed: {why}.")
    return rows


def _definitions_figure(rows: pd.DataFrame, view: View) -> go.Figure:
    shown = rows.assign(
        features=rows["features"].map(FEATURE_LABELS),
        granularity=rows["granularity"].map(methodologies.GRANULARITY.choices),
        ready=(rows["missing_input"] == "").map({True: "yes", False: "no"}),
        **{flag: rows[flag].map({True: "yes", False: ""}) for flag in ("weekend", "daily", "summer_test")},
    )
    if "item" in rows:
        return table_figure(shown, _TABLE_1_COLUMNS)
    figure = table_figure(shown, _TABLE_1_COLUMNS | {"ready": ("Inputs present", "{}")})
    return figure.update_layout(
        title_text="The methodologies of CAISO's Table 1, and whether this data has their inputs"
    )


METHODOLOGIES = selection.cap_exhibit(
    name="price-cap-methodologies",
    title="CAISO's 30 price cap methodologies",
    method=f"Table 1 of the report, with the four that its Table 2 carries into the summer. {selection.CAP_NOTE}",
    key=("method",),
    values=(*tuple(_TABLE_1_COLUMNS)[1:], "missing_input"),
    query=_definitions,
    published=Printed((TABLE_1,)),
    figure=_definitions_figure,
    settings=(inputs.HUBS, inputs.SOCAL_HUB, inputs.NET_LOAD_FROM, CISO_LOAD),
    reproduces=("price-cap-2022: Tables 1 and 2",),
    period=lambda rows: "",
)
