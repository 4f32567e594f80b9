"""`rampwatch alerts` prints an item once, and again only if it has gone and come back."""

import json

import pandas as pd
import pytest

from rampwatch.engine.store.workspace import Workspace
from tests.support import command
from tests.transfers import at, load, result


def add_day(workspace, day, area):
    """Every fourth interval fails."""
    starts = pd.date_range(at(day), periods=96, freq="15min")
    load(workspace, rse_results=[result(start, failed=n % 4 == 0, area=area) for n, start in enumerate(starts)])


@pytest.fixture
def alerts(capsys, workspace):
    def run(*more):
        code, out, _ = command(capsys, "alerts", "--json", "--workspace", workspace, *more)
        items = json.loads(out)
        assert code == (3 if items else 0)
        return [item["area"] for item in items if item["kind"] == "failures"]

    return run


def test_only_new_items_are_printed(alerts, workspace):
    add_day(workspace, "2025-06-01", "NEVP")
    assert (alerts(), alerts(), alerts("--all")) == (["NEVP"], [], ["NEVP"])
    add_day(workspace, "2025-06-02", "NEVP")
    add_day(workspace, "2025-06-02", "PNM")
    assert (alerts(), alerts("--area", "PNM"), alerts()) == (["PNM"], ["PNM"], [])
    Workspace(workspace).undo([3])
    assert alerts() == []
    add_day(workspace, "2025-06-02", "PNM")
    assert alerts() == ["PNM"]


def test_text_has_a_link_and_a_quiet_run_prints_nothing_to_mail(capsys, workspace):
    add_day(workspace, "2025-06-01", "NEVP")
    arguments = "alerts", "--url", "https://watch.example/", "--workspace", workspace
    code, out, _ = command(capsys, *arguments)
    assert code == 3 and "NV Energy failed the upward flexibility test" in out
    assert "https://watch.example/failures?area=NEVP&from=2025-06&to=2025-06" in out
    assert command(capsys, *arguments)[:2] == (0, "")


def test_an_empty_workspace_is_no_all_clear(capsys, workspace):
    code, _, err = command(capsys, "alerts", "--workspace", workspace)
    assert code == 1 and "rampwatch sync" in err and not workspace.exists()
