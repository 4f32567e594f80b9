"""A thing that appears in several charts looks the same in each, and colour is not all that tells it apart."""

import plotly.graph_objects as go
import pytest

import rampwatch
from rampwatch.engine.exhibits import forms
from rampwatch.engine.exhibits.signals import told_apart


def chart(name, area, workspace):
    return rampwatch.chart(name, areas=area, start="2024-07", end="2025-06", workspace=workspace)


def test_solar_has_one_colour(simulated):
    lines = [
        rampwatch.chart(name, areas="CISO", start="2025-06", workspace=simulated())
        for name in ("uncertainty-components", "flex-ramp-day")
    ]
    bars = chart("reserve-contributions", "NYIS", simulated())
    solar = {"name": "Solar"}
    colours = [{trace.line.color for trace in figure.select_traces(solar)} for figure in lines]
    (colour,) = {trace.marker.color for trace in bars.select_traces(solar)}
    assert colour and colours == [{colour}, {colour}]


def test_a_study_has_one_colour_in_both_comparisons(simulated):
    one, other = (
        {trace.name: trace.marker.color for trace in chart(name, "CISO", simulated()).data}
        for name in ("flex-forecast-accuracy", "flex-study-comparison")
    )
    shared = one.keys() & other.keys()
    assert shared and all(one[name] and one[name] == other[name] for name in shared)


def test_twelve_actual_months_across_new_year_share_a_slot(simulated):
    slots = {trace.name: trace.offsetgroup for trace in chart("flex-need-by-year", "CISO", simulated()).data}
    assert slots["2024 actual"] == slots["2025 actual"] != slots["2026 study year"]


@pytest.mark.parametrize(
    ("name", "area"),
    [
        ("flex-need", "CISO"),
        ("flex-need-by-year", "CISO"),
        ("flex-buildout", "CISO"),
        ("reserve-backtest-daily", "NYIS"),
        ("reserve-coverage-monthly", "NYIS"),
        ("day-ahead-by-hour", "NYIS"),
        ("area-failures", "SRP"),
        ("failure-concurrence", "SRP"),
    ],
)
def test_series_differ_in_more_than_colour(simulated, name, area):
    def look(trace):
        if trace.type == "bar":
            return trace.marker.pattern.shape or ""
        return trace.line.dash or "solid", trace.line.width, trace.marker.symbol, trace.fillpattern.shape

    listed = [trace for trace in chart(name, area, simulated()).data if trace.name and trace.showlegend is not False]
    assert len(listed) > 2 and len(set(map(look, listed))) == len(listed)


def test_an_incomplete_month_keeps_its_hatching_among_patterns():
    bars = [forms.columns(["May", "June"], [1, 2], name, "#0072B2", marker_pattern_shape=["", "/"]) for name in "ab"]
    figure = told_apart(lambda rows, view: go.Figure(bars))(None, None)
    assert [tuple(bar.marker.pattern.shape) for bar in figure.data] == [("", "/"), (".", "/")]
