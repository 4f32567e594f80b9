"""The import history as a table, for the command line and the Data page."""

import pandas as pd

from rampwatch.engine.store.changes import Change
from rampwatch.engine.store.snapshot import Snapshot

_IMPORT_COLUMNS = ["import", "time", "undone", "source", "changes"]
_FILE_COLUMNS = ["import", "time", "file", "sha256", "changes", "undone"]


def import_rows(data: Snapshot) -> pd.DataFrame:
    """One row for each import, oldest first."""
    rows = []
    for entry in data.history:
        names = [file["name"] for file in entry.get("files", [])]
        source = ", ".join(names) if len(names) <= 2 else f"{names[0]} and {len(names) - 1:,} more files"
        if fetched := entry.get("fetch"):
            source = f"fetch {fetched['report']}, {fetched['first_day']} to {fetched['last_day']}"
        source += " (replacing)" * ("replaces" in entry)
        changes = "; ".join(
            str(Change(c["table"], c["rows"], c["added"], c["changed"], c.get("removed", 0))) for c in entry["changes"]
        )
        rows.append((entry["number"], entry["time"], entry.get("undone", ""), source or data.source, changes))
    return pd.DataFrame(rows, columns=_IMPORT_COLUMNS)


def file_rows(data: Snapshot) -> pd.DataFrame:
    """One row for each file of each import, with its hash."""
    files = [(e["number"], f["name"], f["sha256"]) for e in data.history for f in e.get("files", [])]
    listed = pd.DataFrame(files, columns=["import", "file", "sha256"]).astype({"import": int})
    return import_rows(data).astype({"import": int}).merge(listed, on="import", how="left")[_FILE_COLUMNS]
