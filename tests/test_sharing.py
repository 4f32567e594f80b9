"""Who may change a shared dashboard, and that text from files stays text. Nothing here listens on a network."""

import csv
import io
import json
import os
import re

import pytest
from streamlit.web import cli as streamlit_cli

from rampwatch.engine import access
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.core.answer import answer
from rampwatch.engine.exhibits.core.catalogue import all_exhibits, view_for
from rampwatch.engine.exhibits.core.export import file_stem, to_csv
from rampwatch.engine.store import duck
from rampwatch.engine.store.partitions import pieces_of
from rampwatch.engine.store.schema import all_tables
from rampwatch.engine.store.workspace import Workspace
from tests.stored import commit, contents
from tests.support import command

HOSTILE = """=1+1<A HREF="X">';--%{X}/../[A](B)"""
ROW = {("AZPS", "2025-04-01 07:00"): (1, 2)}


@pytest.fixture
def start(monkeypatch, capsys):
    """Runs `rampwatch` up to the point where it would listen, and returns the options for Streamlit."""
    started = []
    monkeypatch.setattr(streamlit_cli, "main", lambda arguments, name: started.extend(arguments[2:]))
    monkeypatch.setenv(access.READ_ONLY, "")

    def run(*arguments):
        assert command(capsys, *arguments)[0] == 0
        return dict(option.removeprefix("--").split("=", 1) for option in started)

    return run


@pytest.mark.parametrize(
    ("arguments", "read_only"),
    [
        ("", False),
        ("serve --host localhost", False),
        ("serve --host ::1", False),
        ("serve --read-only", True),
        ("--read-only serve", True),
        ("--host 0.0.0.0", True),
        ("serve --host ::", True),
        ("serve --host 192.0.2.1", True),
        ("serve --host localhost.example", True),
        ("serve --host=", True),
        ("serve --host 0.0.0.0 --allow-writes", False),
    ],
)
def test_beyond_loopback_the_workspace_refuses_changes(start, workspace, arguments, read_only):
    commit(workspace, ROW)
    options = start(*arguments.split())
    assert options["server.maxUploadSize"] == ("1" if read_only else "500")
    assert access.is_read_only(options["server.address"]) == read_only
    if read_only:
        for change in (lambda: commit(workspace, ROW), lambda: Workspace(workspace).undo([1])):
            with pytest.raises(RampwatchError, match="read-only"):
                change()
    else:
        Workspace(workspace).undo([1])
    assert contents(workspace) == (ROW if read_only else {})


def test_a_read_only_server_fetches_nothing(start, capsys, workspace):
    start("serve", "--read-only")
    code, _, error = command(capsys, "fetch", "load", "--from=2025-04-01", "--to=2025-04-01", "--workspace", workspace)
    assert code == 1 and "read-only" in error and "Fetching" not in error


def test_a_proxy_or_a_server_started_another_way_is_read_only_too(monkeypatch):
    assert access.READ_ONLY not in os.environ
    assert access.is_read_only(None, "localhost") and access.is_read_only("127.0.0.1", "monitor.example")
    monkeypatch.setenv(access.READ_ONLY, "0")
    assert not access.is_read_only("127.0.0.1", "monitor.example")


@pytest.fixture(scope="module")
def hostile(simulated, tmp_path_factory):
    """Two months of one simulated area, with a hostile name for it and for every zone, node, hub and entity."""
    market = Workspace(simulated()).snapshot()
    pieces = []
    for table in all_tables().values():
        entities = market.entities(table)
        chosen = [area for area in ("CISO", "NYIS") if area in entities][:1] or entities[:3]
        rows = duck.query("FROM stored", stored=market.files(table, chosen, market.months(table)[-2:]))
        for column in table.columns:
            if column.kind in ("area", "text"):
                rows[column.name] = HOSTILE + (rows[column.name] if column.kind == "text" else "")
        if len(rows):
            pieces += pieces_of(table, rows.drop_duplicates(table.key_names))
    workspace = Workspace(tmp_path_factory.mktemp("hostile"))
    workspace.commit(pieces, {})
    return workspace.snapshot()


def drawn_text(figure):
    """A figure as JSON, without the custom data that no template shows: it tells a page what was selected."""
    drawn = json.loads(figure.to_json())
    for trace in drawn["data"]:
        templates = f"{trace.get('hovertemplate')}{trace.get('texttemplate')}"
        shown = [int(index) for index in re.findall(r"customdata\[(\d+)\]", templates)]
        if "customdata" not in templates:
            trace.pop("customdata", None)
        elif shown and isinstance(trace["customdata"], list) and trace["type"] != "heatmap":
            trace["customdata"] = [[row[index] for index in shown] for row in trace["customdata"]]
    return json.dumps(drawn).upper()


def test_hostile_names_stay_text_in_every_query_chart_file_name_and_csv(hostile):
    faults, reached = [], 0
    for exhibit in all_exhibits().values():
        try:
            found = answer(exhibit, view_for([exhibit], hostile))
            drawn = drawn_text(found.figure())
        except RampwatchError:
            continue  # Two months are too few for some, and others know only their market's own zones.
        reached += "&LT;A HREF" in drawn
        cells = {cell for row in csv.reader(io.StringIO(to_csv(found.rows))) for cell in row}
        if '<A HREF=\\"X' in drawn or "--%{X}" in drawn:
            faults.append(f"{exhibit.name}: chart")
        if any(cell.startswith("=") for cell in cells):
            faults.append(f"{exhibit.name}: CSV")
        if not re.fullmatch(r"[\w-]+", file_stem(found)):
            faults.append(f"{exhibit.name}: file name")
    assert not faults
    assert reached > 20
