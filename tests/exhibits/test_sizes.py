"""Images for a filing: of the size asked for, with nothing cut off or overlapping, for one area or 25."""

import pandas as pd
import pytest
from PIL import Image

import rampwatch
from rampwatch.engine.areas import western_areas
from rampwatch.engine.errors import RampwatchError
from rampwatch.engine.exhibits.core import charts
from rampwatch.engine.exhibits.core.catalogue import all_exhibits
from rampwatch.engine.exhibits.core.sizes import SIZES, fitted
from tests.legibility import Proofreader
from tests.small_market import clean_market, during, save

AREAS = western_areas("2026-06")


@pytest.fixture(scope="module")
def proofreader(browser):
    return Proofreader(browser)


@pytest.fixture(scope="module")
def all_areas(tmp_path_factory):
    """June in 25 areas, each of which fails in a share of its own."""
    inputs = clean_market()["rse_inputs"]
    june = inputs[during(inputs, "SRP", "2025-06-01", "2025-06-30")].reset_index(drop=True)
    own = (
        june.assign(area=a, ramp_up_mw=june["ramp_up_mw"].mask(june.index < 20 * n, 10)) for n, a in enumerate(AREAS)
    )
    return save({"rse_inputs": pd.concat(own)}, tmp_path_factory.mktemp("west"))


def test_the_proofreader_sees_both_faults(proofreader):
    figure = charts.new(width=300)
    for text, x in (("one", 0.5), ("two", 0.5), ("outside", 3)):
        figure.add_annotation(text=text, x=x, y=0.5, xref="paper", yref="paper", showarrow=False)
    figure.layout.title = {"text": "A title that is far too long for so narrow a sheet"}
    faults = proofreader.faults(figure)
    assert "overlap: one | two" in faults and any(fault.startswith("cut: A title") for fault in faults)


@pytest.mark.parametrize("areas", [AREAS[1:2], AREAS], ids=["1 area", "25 areas"])
@pytest.mark.parametrize("name", ["overview-map", "failure-heatmap", "area-failures"])
def test_text_is_whole_and_apart(proofreader, all_areas, name, areas):
    figure = rampwatch.chart(name, areas=areas, workspace=all_areas)
    page, slide = (fitted(figure, SIZES[size]) for size in ("page", "slide"))
    assert slide.layout.width / slide.layout.height == 16 / 9 and page.layout.height <= page.layout.width * 9 / 6.5
    assert proofreader.faults(page) == proofreader.faults(slide) == []


def test_published_figures_are_legible(proofreader):
    names = [name for name, exhibit in all_exhibits().items() if exhibit.published]
    faults = {name: proofreader.faults(rampwatch.chart(name, published=True, size="page")) for name in names}
    assert {name: found for name, found in faults.items() if found} == {}


def test_a_slide_lays_many_panels_out_anew(all_areas):
    slide = rampwatch.chart("area-failures", workspace=all_areas, size="slide")
    assert len({axis.domain for axis in slide.select_xaxes()}) > 3
    # The ticks' 12 pixels are then at least 5 points on a slide 13.3 inches wide.
    assert 12 * 72 * (40 / 3) / slide.layout.width >= 5


def test_saved_images_have_their_size(chromium, tmp_path):
    for size in SIZES:
        rampwatch.chart("overview-map", published=True, size=size, output=tmp_path / f"{size}.png")
    assert Image.open(tmp_path / "slide.png").size == (2560, 1440)
    assert Image.open(tmp_path / "page.png").width == 6.5 * 300
    with pytest.raises(RampwatchError, match="Choose page or slide"):
        rampwatch.chart("overview-map", published=True, size="poster")
