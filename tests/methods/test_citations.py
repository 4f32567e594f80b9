"""A published rule ends its docstring with its source, in one form, and says what it does with a missing value."""

import ast
import re
from datetime import date
from pathlib import Path

import pytest

from rampwatch.engine import methods, reference

REPORTS = reference.read_toml("reports.toml")
TITLES = [report["short"] for report in REPORTS.values()]
TITLES += ["CAISO, Business Practice Manual for the Energy Imbalance Market (2019)"]
SOURCE = re.compile(rf"Source: ({'|'.join(map(re.escape, TITLES))}), (sections? \d|[Aa]ppendix|\").*\.")

# Our own methods, and what the rules share. Any other module must cite a report.
OURS = {"__init__", "clock_shift", "excursions", "inference", "net_load", "quantile", "screening", "simplex", "spikes"}
OURS |= {"conformal", "equal_coverage", "trees", "usual", "what_if"}
MODULES = [
    path
    for path in sorted(Path(methods.__file__).parent.glob("*.py"))
    if path.stem not in OURS and "challenger" not in path.stem
]


@pytest.mark.parametrize("path", MODULES, ids=lambda path: path.stem)
def test_rules_cite_their_source(path):
    functions = [node for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, ast.FunctionDef)]
    cited = {node.name: text for node in functions if "Source" in (text := ast.get_docstring(node) or "")}
    assert cited
    for name, text in cited.items():
        rule, _, source = text.rpartition("\n\n")
        assert SOURCE.fullmatch(source), name
        assert re.search("NaN|missing", rule), name


def test_reports_have_a_date():
    assert [key for key, report in REPORTS.items() if not isinstance(report["date"], date)] == []
