"""Text from imported files stays text."""

import csv
import io
import json
import re

import pytest

from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.core.answer import answer
from rampwatch.engine.exhibits.core.catalogue import all_exhibits, view_for
from rampwatch.engine.exhibits.core.export import file_stem, to_csv
from rampwatch.engine.store import duck
from rampwatch.engine.store.partitions import pieces_of
from rampwatch.engine.store.schema import all_tables
from rampwatch.engine.store.workspace import Workspace

HOSTILE = """=1+1<A HREF="X">';--%{X}/../[A](B)"""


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
