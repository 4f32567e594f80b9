"""Words that a reader meets on several pages."""

import re

import pytest

import rampwatch
from rampwatch.engine import reference
from rampwatch.engine.areas import known_areas
from rampwatch.engine.exhibits.core.catalogue import all_exhibits
from rampwatch.engine.exhibits.quality import series_label
from rampwatch.engine.store.schema import all_tables
from tests.support import scope

ABBREVIATION = re.compile(r"\b[A-Z][a-z]?[A-Z][A-Za-z]*?(?=s?\b|\d)")
PLACEHOLDERS = {"YYYY", "MM", "DD"}


def test_the_glossary_explains_every_abbreviation():
    texts = [area.name for area in known_areas().values()]
    for exhibit in all_exhibits().values():
        texts += [exhibit.title, exhibit.method]
        texts += [text for s in exhibit.settings for text in (s.label, s.help, *s.choices.values())]
    for table in all_tables().values():
        texts += [table.description, table.how_to_get, *(column.description for column in table.columns)]
    glossary = (reference.DATA / "glossary.md").read_text(encoding="utf-8")
    explained = {*ABBREVIATION.findall(glossary), *known_areas(), *PLACEHOLDERS}
    assert set(ABBREVIATION.findall(" ".join(texts))) - explained == set()


def test_no_method_note_names_an_exhibit():
    names = [name for name in all_exhibits() if "-" in name]
    assert [e.name for e in all_exhibits().values() if any(name in e.method for name in names)] == []


@pytest.mark.parametrize(
    ("series", "words"),
    [("rtd load_mw", "5-minute load"), ("fmm_advisory wind_mw; rse", "advisory 15-minute wind; evaluation"), ("", "")],
)
def test_a_series_is_named_in_words(series, words):
    assert series_label(series) == words


@pytest.mark.parametrize("name", ["flex-allocation", "flex-curtailment", "flex-study-comparison"])
def test_the_one_area_that_has_the_inputs_is_named(name, simulated):
    asked = {"start": "2024-07", "end": "2025-06", "workspace": simulated()}
    assert scope(name, areas=["CISO", "NEVP"], **asked).startswith("California ISO (of 2 chosen)")
    assert "only" not in rampwatch.chart(name, areas="CISO", **asked).layout.title.text


def test_an_area_that_supplied_its_requirement_only_in_other_months_is_told_so(simulated):
    rows = rampwatch.table("uncertainty-market-difference", areas="TIDC", start="2025-06", workspace=simulated())
    assert rows.empty and "do not supply" in rows.attrs["notes"][0]
