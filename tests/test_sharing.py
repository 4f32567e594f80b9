"""Who may change a shared dashboard. Nothing here listens on a network."""

import os

import pytest
from streamlit.web import cli as streamlit_cli

from rampwatch.engine import access
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.store.workspace import Workspace
from tests.stored import commit, contents
from tests.support import command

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
