import pytest

from rampwatch.engine.exhibits.core.catalogue import all_exhibits
from rampwatch.engine.exhibits.core.search import numbers, search


def names(text):
    return [match.exhibit.name for match in search(text)]


@pytest.mark.parametrize(
    ("item", "expected"),
    [
        ("Figures 3.9 and 3.10", "3.9 3.10"),
        ("Figures 2, 3 and 5 to 7", "2 3 5 6 7"),
        ("even Figures 4.4 to 4.8 and 4.24 to 4.26", "4.4 4.6 4.8 4.24 4.26"),
        ("Figures 13a and 13b", "13 13a 13b"),
        ("Equations A.1 to A.3", "a.1 a.2 a.3"),
        ("Equations 1 to 2 of section 4", "1 2"),
    ],
)
def test_a_citation_stands_for_each_of_its_numbers(item, expected):
    assert numbers(item) == set(expected.split())


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Figure 4.6 April", "uncertainty-bands"),
        ("fig. 4.7", "uncertainty-errors"),
        ("FIGURE 4.22", "uncertainty-components"),
        ("2025 table 5.1", "uncertainty-performance"),
        ("3.13", "pass-group-impact"),
        ("fig 13a", "load-shapes"),
    ],
)
def test_by_number(text, name):
    assert name in names(text)


def test_a_number_is_matched_whole_and_with_its_kind():
    assert "failure-concurrence" in names("Figure 3.10") and "failure-concurrence" not in names("Figure 3.1")
    assert "pass-group-composition" in names("Table 3.1") and "failure-heatmap" not in names("Table 3.1")


def test_every_exhibit_is_among_the_first_for_its_title_or_name():
    for exhibit in all_exhibits().values():
        assert exhibit.name in names(exhibit.title)[:8], exhibit.title
        assert exhibit.name in names(exhibit.name)


@pytest.mark.parametrize("text", ["", " ?! ", "Figure 99.9", "zebra", "(["])
def test_nothing(text):
    assert search(text) == []
