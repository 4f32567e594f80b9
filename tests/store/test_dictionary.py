"""Blank templates and the data dictionary."""

import io

import pandas as pd
import pytest

import rampwatch
from rampwatch.engine.store.schema import all_tables
from tests.support import command

EXAMPLES = {"area": "AZPS", "text": "A", "time": "2025-04-01T07:00:00Z", "date": "2025-04-01", "month": "2025-04"}


@pytest.mark.parametrize("table", all_tables().values(), ids=list(all_tables()))
def test_a_filled_template_imports_as_its_table(table, workspace, tmp_path, capsys):
    header = command(capsys, "template", table.name)[1]
    cells = [column.choices[0] if column.choices else EXAMPLES.get(column.kind, "1") for column in table.columns]
    times = [place for place, column in enumerate(table.columns) if column.kind == "time"]
    for place in times[1:]:
        cells[place] = "2025-04-01T08:00:00Z"
    if table.name == "areas":
        cells = ["BE", "Belgium", "Europe/Brussels"]
    (tmp_path / "filled.csv").write_text(header + ",".join(cells))
    imported = rampwatch.import_files(tmp_path / "filled.csv", workspace=workspace)
    assert imported[["table", "added"]].to_numpy().tolist() == [[table.name, 1]]


def test_the_dictionary_describes_every_column(capsys):
    described = pd.read_csv(io.StringIO(command(capsys, "dictionary")[1])).set_index(["table", "column"])
    assert len(described) == sum(len(table.columns) for table in all_tables().values())
    assert described.notna().all(axis=None)
    assert described.loc["gas_prices", "price_usd_per_mmbtu"].tolist()[:2] == ["required", "Number, in $/MMBtu"]
    code, _, error = command(capsys, "template", "nothing")
    assert code == 1 and "Choose from" in error
