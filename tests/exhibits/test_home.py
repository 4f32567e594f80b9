"""The map, the trends and the cards of the home page."""

from datetime import date
from itertools import combinations

import pandas as pd
import pytest

import rampwatch
from rampwatch.engine.areas import known_areas
from rampwatch.engine.exhibits.core.answer import answer
from rampwatch.engine.exhibits.core.catalogue import PUBLISHED, view_for
from rampwatch.engine.exhibits.failures.frequency import HEATMAP
from rampwatch.engine.exhibits.overview import cards, printed, tiles, west
from rampwatch.engine.exhibits.overview.headlines import MEASURES
from rampwatch.engine.months import age_label
from rampwatch.request import Request
from tests import complete_market
from tests.small_market import clean_market, during, save
from tests.support import table


@pytest.fixture(scope="module")
def gappy(tmp_path_factory):
    """SRP fails for three days of June and has no May. AZPS has no ramp in June, so no flexibility result."""
    market = clean_market()
    inputs = market["rse_inputs"]
    inputs.loc[during(inputs, "SRP", "2025-06-10", "2025-06-12"), "ramp_up_mw"] = 10
    inputs.loc[during(inputs, "AZPS", "2025-06-01", "2025-06-30"), ["ramp_up_mw", "bid_range_up_mw"]] = None
    market["rse_inputs"] = inputs[~during(inputs, "SRP", "2025-05-01", "2025-05-31")]
    return save(market, tmp_path_factory.mktemp("gappy"))


def tile_texts(figure):
    drawn = [trace for trace in figure.data if trace.orientation != "h"]
    return {data[0]: text.partition("<br>")[2] for t in drawn for data, text in zip(t.customdata, t.text, strict=True)}


def test_every_western_area_has_a_tile_of_its_own():
    places = tiles.places()
    assert set(places) == {area.code for area in known_areas().values() if area.interconnection == "western"}
    assert all(abs(a[0] - b[0]) >= 54 or abs(a[1] - b[1]) >= 37 for a, b in combinations(places.values(), 2))


def test_a_tile_is_the_figure_of_that_area_alone(workspace):
    market, month = complete_market.market("2024-10-01", "2025-04-08"), complete_market.MONTH
    save({name: rows.sample(frac=0.98, random_state=0) for name, rows in market.items()}, workspace)
    for name in MEASURES:
        rows = table("overview-map", workspace, month, month, map_measure=name)
        assert len(rows), name
        for row in rows.itertuples():
            alone = rampwatch.table("overview-figures", areas=row.area, start=month, end=month, workspace=workspace)
            own = alone.set_index("measure").loc[name]
            assert (row.value, row.mark) == (pytest.approx(own["value"], nan_ok=True), own["mark"])


def test_an_unknown_area_is_not_a_zero_and_a_partial_one_is_marked(gappy):
    june = tile_texts(rampwatch.chart("overview-map", start="2025-06", workspace=gappy))
    assert june == {"SRP": "<b>10.00%</b>", "IPCO": "<b>0.00%</b>", "AZPS": "<i>unknown</i>"}
    # 288 of the 5,760 intervals of April and June.
    assert tile_texts(rampwatch.chart("overview-map", start="2025-04", workspace=gappy))["SRP"] == "<b>5.00%*</b>"


def test_areas_outside_the_west_keep_a_tile_or_a_bar(workspace):
    inputs = clean_market()["rse_inputs"].replace({"area": {"AZPS": "ERCO", "IPCO": "ELIA"}})
    save({"rse_inputs": inputs}, workspace)
    figure = rampwatch.chart("overview-map", start="2025-06", workspace=workspace)
    assert set(tile_texts(figure)) == {"SRP", "ERCO", "ELIA"}
    assert figure.layout.annotations[0].text == "Not on this map"
    abroad = rampwatch.chart("overview-map", areas=["ERCO", "ELIA"], start="2025-06", workspace=workspace)
    assert not abroad.layout.shapes and len(abroad.data[0].x) == 2


def test_the_published_map_is_as_dmm_printed_it():
    def drawn(measure, **months):
        return tile_texts(rampwatch.chart("overview-map", published=True, settings={"map_measure": measure}, **months))

    assert drawn("failed_up_pct")["IPCO"] == "<b>1.2%</b>"
    assert (
        drawn("coverage_pct")["AZPS"] == "<b>94%</b>" and drawn("coverage_pct", end="2023-12")["AZPS"] == "<b>85%</b>"
    )
    cost = drawn("aet_cost_usd")
    assert [cost[area] for area in ("PACW", "BANC", "CISO")] == ["<b>$23.5k</b>", "<b>$0</b>", "<i>no opt-in</i>"]


def test_the_sentence_names_the_worst_area(gappy):
    found = Request(start="2025-06", workspace=gappy).answer("overview-map")
    assert west.leader(found.rows, found.view) == (
        "Upward test failures in Jun 2025: highest in Salt River Project, at 10.00% of intervals, on incomplete data."
    )


def test_a_trend_has_a_gap_where_a_month_has_no_data(gappy):
    figures = Request(["SRP"], "2025-06", workspace=gappy).answer("overview-figures")
    trend = Request(["SRP"], "2025-04", workspace=gappy).answer("overview-trend").rows
    card = cards.of_figures(figures, trend)[0]
    assert card.value == "10.00%" and card.changes[0][:2] == ("no data", "prior month")
    assert card.trend["value"].tolist() == pytest.approx([0, float("nan"), 10], nan_ok=True)


def test_published_cards_agree_with_the_pages_they_open():
    view = view_for([HEATMAP], PUBLISHED)
    found = {card.label: card for card in printed.headline_cards(view)[0]}
    quarter = answer(HEATMAP, view.narrow(months=["2025-04", "2025-05", "2025-06"]))
    assert found["Failed upward flexibility"].value == f"{quarter.metrics()[0].value} areas"
    assert found["Assistance energy cost"].value == f"${5935 + 1053 + 17192 + 23483 + 9560 + 11072:,}"  # Table 4.3
    assert len(found) == 5 and len(found["Failed upward capacity"].trend) == 15


@pytest.mark.parametrize("end", ["2022-02", "2023-01", "2023-04", "2024-04", "2024-12"])
def test_any_published_period_has_cards_and_extremes(end):
    view = view_for([HEATMAP], PUBLISHED, end=end)
    assert len(printed.headline_cards(view)[0]) >= 3 and list(printed.extremes(view))


def test_ages():
    today = date(2025, 7, 1)
    days = [today - pd.Timedelta(days=back) for back in (-1, 0, 1, 12, 100, 1200)]
    expected = ["ahead of today", "today", "yesterday", "12 days ago", "3 months ago", "3 years ago"]
    assert [age_label(day, today) for day in days] == expected
