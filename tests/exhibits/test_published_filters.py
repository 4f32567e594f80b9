"""Published figures cannot be recomputed or cut, and say so when a setting or filter asks for that."""

import rampwatch
from rampwatch.engine.exhibits.core.catalogue import find_exhibit
from rampwatch.request import Request


def test_a_setting_without_effect_stays_out_of_the_label():
    found = Request(settings={"mssc_mw": 5000}, published=True).answer("flex-need")
    assert found.rows["reserve_mw"][0] == 1150
    assert "5000" not in found.scope()
    assert "The setting “Largest contingency (MW)” does not change published figures." in found.notes


def test_a_setting_that_picks_printed_rows_still_applies():
    rows = rampwatch.table("price-cap-performance", settings={"method": 3}, published=True)
    assert set(rows["method"].astype(int)) == {3}
    assert not any("does not change" in note for note in rows.attrs["notes"])


def test_one_month_of_a_quarter_s_table_is_said_to_be_the_quarter():
    always = rampwatch.table("aet-summary", published=True).attrs["notes"]
    notes = rampwatch.table("aet-summary", start="2025-05", end="2025-05", published=True).attrs["notes"]
    (note,) = set(notes) - set(always)
    assert "cover Apr 2025 to Jun 2025" in note


def test_remarks_on_published_figures_come_only_with_them():
    for name in ("failure-heatmap", "failure-change", "aet-cost", "conformance-summary", "pass-group-composition"):
        assert "DMM" in rampwatch.table(name, published=True).attrs["notes"][0]
        assert "DMM" not in find_exhibit(name).method
