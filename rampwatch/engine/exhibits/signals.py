"""A second signal beside colour, for readers who cannot tell the colours apart and for grey print."""

from collections import defaultdict
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from rampwatch.engine.exhibits.core.exhibit import Draw
from rampwatch.engine.results.view import View

_PATTERNS = ("", ".", "x", "-", "|", "+", "\\")  # Not "/", which marks what is incomplete.
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "triangle-down", "star")
_DASHES = ("solid", "9px,2px,2px,2px", "2px,2px", "7px,2px", "4px,4px", "14px,3px")
_MOST_MARKED = 31  # A line of more points takes a dash, as markers would hide it.


def told_apart(draw: Draw) -> Draw:
    """`draw`, with patterns, markers or dashes for the series in its legend that differ only in colour."""

    def with_signals(rows: pd.DataFrame, view: View) -> go.Figure:
        figure = draw(rows, view)
        listed = {trace.name for trace in figure.data if trace.name and trace.showlegend is not False}
        alike: dict[object, list[Any]] = defaultdict(list)
        for trace in figure.data:
            if trace.name in listed and trace.type == "bar" and trace.marker.pattern.shape != "/":
                alike["bar"].append(trace)
            elif trace.name in listed and trace.type == "scatter" and trace.mode not in ("none", "text"):
                line = trace.line
                alike[trace.mode, line.dash or "solid", line.width, line.shape, str(trace.marker.symbol)].append(trace)
        for traces in alike.values():
            if len(names := list(dict.fromkeys(trace.name for trace in traces))) > 1:
                is_long = max(len(trace.x) for trace in traces) > _MOST_MARKED
                for trace in traces:
                    _signal(trace, names.index(trace.name), is_long)
        return figure

    return with_signals


def _signal(trace: Any, place: int, is_long: bool) -> None:
    pattern = {"shape": _PATTERNS[place % len(_PATTERNS)], "fillmode": "overlay", "fgcolor": "white", "fgopacity": 0.5}
    pattern |= {"size": 7, "solidity": 0.2}
    if trace.type == "bar":
        if hatched := trace.marker.pattern.shape:  # One for each month, of which the incomplete keep theirs.
            pattern |= {
                "shape": [own or pattern["shape"] for own in hatched],
                "solidity": [0.6 if own else 0.2 for own in hatched],
            }
        trace.marker.pattern = pattern
    elif trace.stackgroup:
        trace.fillpattern = pattern | {"fgopacity": 1}  # The fill is pale already.
    elif trace.mode == "lines" and is_long:
        trace.line.dash = _DASHES[place % len(_DASHES)]
    else:
        mode = "markers" if trace.mode == "markers" else "lines+markers"
        trace.update(
            mode=mode, marker={"symbol": _SYMBOLS[place % len(_SYMBOLS)], "size": max(trace.marker.size or 0, 6)}
        )
