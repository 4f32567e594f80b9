"""What is remembered or computed in part gives the answers of a fresh and whole computation."""

from dataclasses import replace

import pandas as pd
import pytest

import rampwatch
from rampwatch.engine.exhibits.core.answer import answer
from rampwatch.engine.exhibits.core.catalogue import view_for
from rampwatch.engine.exhibits.overview import cards, morning
from rampwatch.engine.exhibits.overview.figures import FIGURES, uncompared
from rampwatch.engine.exhibits.overview.trend import TREND
from rampwatch.engine.progress import NotReadyError, refuse
from rampwatch.engine.results import by_month, memo
from rampwatch.engine.results.sufficiency.outcomes import FAILURES, FINAL
from rampwatch.engine.results.view import View
from rampwatch.engine.store import cache
from rampwatch.engine.store.workspace import Workspace
from tests import complete_market
from tests.small_market import clean_market, save
from tests.sufficiency import inputs
from tests.support import command, store

MANY = tuple("ABCDEFGH")


def view_of(workspace, areas, *months, **settings):
    return View(Workspace(workspace).snapshot(), tuple(areas), months, settings)


@pytest.fixture(scope="module")
def gappy(tmp_path_factory):
    market = complete_market.market("2024-12-01", "2025-04-08")
    market["rse_inputs"] = market["rse_inputs"].filter(regex="^(?!uncertainty|diversity|credit)")
    thinned = {name: rows.sample(frac=0.98, random_state=0) for name, rows in market.items()}
    return save(thinned, tmp_path_factory.mktemp("reuse") / "workspace")


class Summary:
    """A row for each area and month, and a record of those that it was asked for."""

    def __init__(self):
        self.asked = []

    def __call__(self, view):
        self.asked.append((view.areas, view.months))
        places = [(area, month) for month in view.months for area in view.areas]
        return pd.DataFrame(places, columns=["area", "month"]).assign(count=pd.array([None] * len(places), "Int64"))


def test_fewer_areas_and_other_months_reuse_what_is_known(workspace):
    store(workspace, inputs())
    summary = Summary()
    by_month.rows("test", view_of(workspace, "ABC", "2025-01", "2025-02"), summary)
    fewer = by_month.rows("test", view_of(workspace, "AC", "2025-02", "2025-03"), summary)
    assert fewer["area"].tolist() == list("ACAC") and fewer["month"].tolist() == ["2025-02"] * 2 + ["2025-03"] * 2
    for _ in range(2):
        assert by_month.rows("test", view_of(workspace, "CD", "2025-01"), summary)["area"].tolist() == ["C", "D"]
    by_month.rows("test", view_of(workspace, "B", "2025-01"), summary)
    by_month.rows("test", view_of(workspace, "B", "2025-01", target_pct="90"), summary)
    assert summary.asked == [
        (("A", "B", "C"), ("2025-01", "2025-02")),
        (("A", "C"), ("2025-03",)),
        (("C", "D"), ("2025-01",)),
        (("B",), ("2025-01",)),
    ]


def test_months_on_disk_outlast_a_restart_and_not_an_import(workspace):
    store(workspace, inputs())
    summary = Summary()

    def after_restart():
        memo.forget()
        return by_month.rows("test", view_of(workspace, MANY, "2025-01", "2025-02"), summary, on_disk=True)

    pd.testing.assert_frame_equal(after_restart(), after_restart())
    assert len(summary.asked) == 1
    store(workspace, inputs(load_mw=1234))
    after_restart()
    assert len(summary.asked) == 2


@pytest.mark.parametrize(
    "exhibit",
    [
        *("failure-frequency", "advisory-first-interval", "advisory-failed-hours", "aet-summary", "overview-trend"),
        *("uncertainty-performance", "what-if-failures", "what-if-coverage", "what-if-cost"),
    ],
)
def test_one_area_is_the_same_after_all_of_them(gappy, exhibit):
    settings = {"footprint": "CISO,NEVP"} if exhibit not in ("uncertainty-performance", "what-if-coverage") else {}
    settings |= {"whatif_target_pct": 80} if exhibit.startswith("what-if") else {}
    asked = {"workspace": gappy, "start": "2025-02", "settings": settings}
    memo.forget()
    alone = rampwatch.table(exhibit, areas="NEVP", **asked)
    memo.forget()
    cache.clear(gappy)
    rampwatch.table(exhibit, **asked)
    assert len(alone)
    pd.testing.assert_frame_equal(rampwatch.table(exhibit, areas="NEVP", **asked), alone)


def test_the_final_run_alone_is_that_of_all_runs(gappy):
    view = view_of(gappy, ["CISO", "NEVP", "SRP"], "2025-02", "2025-03", footprint="CISO,NEVP")
    query = "FROM outcomes WHERE run = 'T-40' ORDER BY area, interval_start"
    final = view.sql(query, outcomes=FINAL)
    assert final["diversity_up_mw"].gt(0).any() and len(final) == len(view.sql("FROM outcomes", outcomes=FINAL))
    pd.testing.assert_frame_equal(final, view.sql(query, outcomes=FAILURES))


def test_a_term_that_only_an_advisory_run_supplies_is_a_hole_in_the_final_one(workspace):
    store(workspace, pd.concat([inputs(run="T-55", undersupply_mw=5.0), inputs(undersupply_mw=None)]))
    rows = view_of(workspace, ["AZPS"], "2025-04").sql("FROM outcomes", outcomes=FINAL)
    assert rows["flexibility_up_stand_in"].tolist() == [True] * 4


def test_the_cards_can_show_a_period_before_its_comparisons_are_computed(workspace):
    view = view_of(save(clean_market(), workspace), ["AZPS", "SRP"], "2025-06")
    no_trend, hasty = pd.DataFrame(columns=[*TREND.key, *TREND.values]), replace(view, progress=refuse)
    early = cards.of_figures(answer(uncompared(), view), no_trend)
    assert {change.text for card in early for change in card.changes} == {"being computed"}
    with pytest.raises(NotReadyError):
        answer(FIGURES, hasty)
    whole = cards.of_figures(answer(FIGURES, view), no_trend)
    assert [card.value for card in early] == [card.value for card in whole]
    assert whole[0].changes[0].text == "+0.00 points" and len(answer(FIGURES, hasty).rows) == len(whole)


def test_an_import_can_leave_the_home_page_computed(workspace, tmp_path, capsys):
    clean_market()["rse_inputs"].to_csv(path := tmp_path / "inputs.csv", index=False)
    assert command(capsys, "import", path, "--prepare", "--workspace", workspace)[0] == 0
    memo.forget()
    view = replace(view_for(morning.EXHIBITS, Workspace(workspace).snapshot(), start="2025-04"), progress=refuse)
    assert len(answer(FIGURES, view).rows) and len(answer(TREND, cards.trailing(view)).rows)
