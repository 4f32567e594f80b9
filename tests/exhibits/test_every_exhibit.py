"""Every exhibit gives a labelled chart or a reason, on simulated, published, partial and empty data."""

import re
from collections import defaultdict
from dataclasses import replace

import pytest

import rampwatch
from rampwatch.engine import reference
from rampwatch.engine.errors import NoDataError
from rampwatch.engine.exhibits.core.answer import answer
from rampwatch.engine.exhibits.core.catalogue import PUBLISHED, all_exhibits, view_for
from rampwatch.engine.exhibits.core.export import to_csv
from rampwatch.engine.store import duck
from rampwatch.engine.store.partitions import pieces_of
from rampwatch.engine.store.schema import all_tables
from rampwatch.engine.store.workspace import Workspace

EXHIBITS = list(all_exhibits().values())
COMPUTED = [exhibit for exhibit in EXHIBITS if exhibit.query]


def each(exhibits):
    return pytest.mark.parametrize("exhibit", exhibits, ids=lambda exhibit: exhibit.name)


def assert_stands_alone(found, source, said):
    """Gives the lines under the chart's title."""
    assert len(found.rows) and set(found.rows["source"]) == {source}
    assert to_csv(found.rows.head()).startswith(",".join(found.exhibit.key + found.exhibit.values))
    figure = found.figure()
    assert figure.data and said in figure.layout.title.subtitle.text
    labels = [figure.layout.title.text, *(axis.title.text for axis in (*figure.select_xaxes(), *figure.select_yaxes()))]
    labels += [trace.name for trace in figure.data if trace.type != "table" and trace.showlegend is not False]
    assert [label for label in labels if label and label.endswith(("_mw", "_pct", "_usd", "_mwh"))] == []
    assert [metric for metric in found.metrics() if "nan" in f"{metric.value} {metric.detail}".lower().split()] == []
    return figure.layout.title.subtitle.text


@each(COMPUTED)
def test_simulated(exhibit, simulated):
    view = view_for([exhibit], Workspace(simulated()).snapshot(), start="2025-04", end="2025-06")
    # Millions of rows, or a model for each area and month.
    if re.fullmatch("test-results|uncertainty-(challenger|comparison.*|savings|width-curves)", exhibit.name):
        view = view.narrow(["CISO", "IPCO"], ["2025-05", "2025-06"])
    assert_stands_alone(answer(exhibit, view), "simulated", "Simulated")


@each([exhibit for exhibit in EXHIBITS if exhibit.published])
def test_published(exhibit):
    assert_stands_alone(answer(exhibit, view_for([exhibit], PUBLISHED)), "published", "published figures")


@pytest.fixture(scope="module", params=["three days", "no optional columns"])
def partial(request, simulated, tmp_path_factory):
    """Scraps of the simulated market, with a tenth of the rows lost."""
    data = Workspace(simulated()).snapshot()
    workspace = Workspace(tmp_path_factory.mktemp("partial"))
    for table in all_tables().values():
        files = data.files(table, ["CISO", "IPCO", "NYIS"] if table.by_area else None, ["2025-05", "2025-06"])
        rows = duck.query("FROM f", f=files)
        if table.dated_by:
            rows = rows.sample(frac=0.9, random_state=0)
        if request.param == "three days" and table.dated_by:
            rows = rows[rows["trade_day"].between("2025-06-10", "2025-06-12")]
        elif any(not column.optional for column in table.values):
            rows = rows.drop(columns=[column.name for column in table.values if column.optional])
        if len(rows):
            workspace.commit(pieces_of(table, rows), {})
    return request.param, workspace.snapshot()


DAY_AHEAD = "day-ahead-(by-hour|day|diversity.*|misses|monthly-coverage|performance|scores)"
BOTH_LACK = {
    "aet-ledger": "No upward failure is known while these areas were opted in",
    DAY_AHEAD: "under 30 of the 180 days before have an error",
    "errors-over-contingency": "exceeds 1,310 MW in 0 of",
    "failed-intervals": "the test inputs leave the uncertainty empty",
    "reserve-(contributions|coverage.*|requirements)": "the prior year, 2024, has no forecasts",
    "test-disagreements": "It needs the table rse_results.",
    "uncertainty-market-difference": "do not supply the market's own uncertainty requirement",
}
LACKS = {
    "three days": BOTH_LACK
    | {
        "advisory-failed-hours": "No first interval with a result in both runs failed",
        "emergency-alert-passes": "It needs the table emergency_alerts.",
        "failure-hours": "the test inputs leave the uncertainty empty",
        "mosaic-significance": "no sample of 30 days",
        "mosaic-skill|uncertainty-(bands|comp.*|coverage.*|errors|exceedance|means|performance|thresholds)": (
            "their sample has under 30 days"
        ),
        "pass-group-(impact|intervals)": "The footprint lacks tests or forecasts for 21 balancing areas",
        "price-cap-(?!day|hourly|methodologies|month-scatter).*": "too few days in the look-back",
        "pump-load-intervals": "No pass is known to fail with pump load counted",
        "reserve-backtest.*": "too few earlier day-ahead net load errors",
        "reserve-normality": "too few day-ahead net load errors",
        "uncertainty-(savings|width-curves)": "have no challenger requirement",
        "what-if-coverage": "the forecasts give no requirement",
    },
    "no optional columns": BOTH_LACK
    | {
        "market-discount-caps": "has both a published credit and a transfer capability",
        "pump-load-.*": "No pump load is reported",
    },
}
"""For each kind of scraps, the exhibits that it cannot fill and the cause that they must name. All others draw."""

# These show no span of days: capacity by month, definitions, and one hour that the title names.
WITHOUT_DAYS = "flex-buildout.*|price-cap-methodologies|reserve-(demand-curves|shortage-price)"


@each(COMPUTED)
def test_partial(exhibit, partial):
    kind, data = partial
    view = view_for([exhibit], data)
    if cause := next((cause for names, cause in LACKS[kind].items() if re.fullmatch(names, exhibit.name)), None):
        with pytest.raises(NoDataError, match=re.escape(cause)):
            answer(exhibit, view).figure()
        return
    heading = assert_stands_alone(answer(exhibit, view), "imported", "imported data")
    if kind == "three days" and not re.fullmatch(WITHOUT_DAYS, exhibit.name):
        assert re.search(r"data on (as few as )?[123] of 30 days|1[012] Jun 2025", heading)


def tables_asked_for(error):
    asked = re.findall(r"It needs (?:the table|any of the tables) ([^.]+)\.", str(error))
    return [re.split(", | or ", names) for names in asked]


def names(needs):
    return [[table.name for table in tables] for tables in needs]


@each(EXHIBITS)
def test_empty(exhibit, workspace):
    with pytest.raises(NoDataError, match="rampwatch import" if exhibit.query else "--published") as raised:
        rampwatch.table(exhibit.name, workspace=workspace)
    assert tables_asked_for(raised.value) == names(exhibit.choices_of_table())


@each([exhibit for exhibit in COMPUTED if len(exhibit.needs) > 1])
def test_only_the_table_that_is_lacking_is_asked_for(exhibit, simulated):
    whole = Workspace(simulated()).snapshot()
    for lacking in names(exhibit.choices_of_table()):
        data = replace(whole, tables={name: held for name, held in whole.tables.items() if name not in lacking})
        with pytest.raises(NoDataError) as raised:
            answer(exhibit, view_for([exhibit], data))
        assert tables_asked_for(raised.value) == [lacking]


def test_one_name_means_one_setting():
    """Settings share the URL and the report's --set."""
    by_name = defaultdict(set)
    for exhibit in EXHIBITS:
        for setting in exhibit.settings:
            by_name[setting.name].add(setting)
    assert [name for name, settings in by_name.items() if len(settings) > 1] == []
    assert not set(by_name) & {"data", "area", "from", "to", "tab", "focus"}


def test_citations_name_a_known_report():
    cited = {text.split(": ")[0] for exhibit in EXHIBITS for text in exhibit.reproduces}
    assert cited == set(reference.read_toml("reports.toml"))
