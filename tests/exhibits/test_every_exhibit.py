"""Every exhibit gives a labelled chart or a reason, on simulated, published, partial and empty data."""

from collections import defaultdict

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
    assert len(found.rows) and set(found.rows["source"]) == {source}
    assert to_csv(found.rows.head()).startswith(",".join(found.exhibit.key + found.exhibit.values))
    figure = found.figure()
    assert figure.data and said in figure.layout.title.subtitle.text
    labels = [figure.layout.title.text, *(axis.title.text for axis in (*figure.select_xaxes(), *figure.select_yaxes()))]
    labels += [trace.name for trace in figure.data if trace.type != "table" and trace.showlegend is not False]
    assert [label for label in labels if label and label.endswith(("_mw", "_pct", "_usd", "_mwh"))] == []
    assert [metric for metric in found.metrics() if "nan" in f"{metric.value} {metric.detail}".lower().split()] == []


@each(COMPUTED)
def test_simulated(exhibit, simulated):
    view = view_for([exhibit], Workspace(simulated()).snapshot(), start="2025-04", end="2025-06")
    if exhibit.name in ("test-results", "uncertainty-challenger"):  # Millions of rows, or a model for each area.
        view = view.narrow(["IPCO"])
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
    return workspace.snapshot()


# These need neither a history nor an optional column, so a reason in place of a chart would be a fault.
WORK_ON_SCRAPS = {"failure-heatmap", "overview-figures", "conformance-summary", "flex-need", "error-events"}


@each(COMPUTED)
def test_partial(exhibit, partial):
    try:
        found = answer(exhibit, view_for([exhibit], partial))
        found.figure()
    except NoDataError as reason:
        assert exhibit.name not in WORK_ON_SCRAPS and len(str(reason)) > 20
    else:
        assert_stands_alone(found, "imported", "imported data")


@each(EXHIBITS)
def test_empty(exhibit, workspace):
    with pytest.raises(NoDataError, match="rampwatch import" if exhibit.query else "--published"):
        rampwatch.table(exhibit.name, workspace=workspace)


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
