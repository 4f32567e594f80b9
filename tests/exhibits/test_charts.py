import pytest

import rampwatch
from rampwatch.engine.exhibits.core import charts
from tests.small_market import clean_market, during, save

RAW, INERT = "A & <a href='x'>B</a> %{y}", "A &amp; &lt;a href='x'&gt;B&lt;/a&gt; &#37;{y}"


@pytest.mark.parametrize("own_title", [None, RAW, INERT])
def test_a_title_is_escaped_once(own_title):
    figure = charts.label(charts.new(title_text=own_title), RAW, "", "")
    assert figure.layout.title.text == f"<b>{INERT}</b>"


def test_remarks_follow_the_source_and_take_no_room_from_the_chart():
    bare = charts.label(charts.new(), "Title", "Scope", "Source").layout
    remarked = charts.remark(charts.remark(charts.new(), "One."), "Two < three.")
    layout = charts.label(remarked, "Title", "Scope", "Source").layout
    assert layout.title.subtitle.text == "Scope<br>Source<br>One. Two &lt; three."
    assert layout.height - layout.margin.t == bare.height - bare.margin.t


def test_ink_contrasts_with_its_ground():
    assert list(map(charts.ink, ["#000000", charts.BLUE, charts.ORANGE, "#FFFFFF"])) == ["white"] * 2 + ["black"] * 2


def test_an_image_accounts_for_the_areas_that_it_leaves_out(workspace):
    market = clean_market()
    inputs = market["rse_inputs"]
    inputs.loc[during(inputs, "SRP", "2025-06-10", "2025-06-10"), "ramp_up_mw"] = 10
    save(market, workspace)
    for name in ("failure-concurrence", "aet-opt-ins", "limit-binding", "limit-source", "aet-summary"):
        heading = rampwatch.chart(name, start="2025-06", workspace=workspace).layout.title.subtitle.text
        assert ": Arizona Public Service, Idaho Power." in heading.replace("<br>", " ").partition("Not shown")[2]
