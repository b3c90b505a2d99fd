"""Plots, as the JSON that plotly.js draws. Names and labels are escaped here."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from html import escape
from itertools import pairwise
from typing import Any

from pegboard.results.page.frame import PLOT_START, Html

Trace = dict[str, Any]
Points = Sequence[tuple[int, float]]  # venue times, and values

_MILLISECOND = 1_000_000


def steps(name: str, points: Points, **more: Any) -> Trace:
    """A value that holds until the next. `more` is any of Plotly's keys for a trace."""
    line = {"shape": "hv", "width": 1.5, **more.pop("line", {})}
    return _timed(name, points) | {"mode": "lines", "line": line, **more}


def dots(name: str, points: Points, labels: Iterable[str], **marker: Any) -> Trace:
    return _timed(name, points) | {"mode": "markers", "text": _texts(labels), "marker": marker}


def bars(name: str, labels: Iterable[str], values: Iterable[float | None]) -> Trace:
    return {"type": "bar", "name": _text(name), "x": _texts(labels), "y": list(values)}


def time_plot(panels: dict[str, list[Trace]], days: Sequence[tuple[int, int]] = ()) -> Html:
    """Panels by their axes' titles, one under another. The time between `days` is left out."""
    nights = [[end // _MILLISECOND + 1, on // _MILLISECOND] for (_, end), (on, _) in pairwise(days)]
    layout: dict[str, Any] = {"height": 220 + 120 * len(panels)}
    traces, share = [], 1 / (len(panels) + 1)  # the first is twice as tall
    for at, (title, own) in enumerate(panels.items()):
        number = str(at + 1) if at else ""
        domain = [max(0, 1 - share * (at + 2)), 1 - share * (at + 1) - 0.05 if at else 1]
        layout[f"yaxis{number}"] = {"title": {"text": _text(title)}, "domain": domain}
        layout["xaxis"] = {"type": "date", "anchor": f"y{number}"}
        traces += [trace | {"yaxis": f"y{number}"} for trace in own]
    return _plot(traces, layout, nights)


def bar_plot(title: str, unit: str, traces: list[Trace]) -> Html:
    layout = {
        "height": 300,
        "title": {"text": _text(title), "font": {"size": 14}, "x": 0.01},
        "xaxis": {"type": "category"},
        "yaxis": {"title": {"text": _text(unit)}},
    }
    return _plot(traces, layout, [])


def _timed(name: str, points: Points) -> Trace:
    times = [time // _MILLISECOND for time, _ in points]
    return {"name": _text(name), "times": times, "y": [value for _, value in points]}


def _text(text: str) -> str:
    """Plotly reads some tags and entities in any label."""
    return escape(text, quote=False)


def _texts(texts: Iterable[str]) -> list[str]:
    return [_text(text) for text in texts]


def _plot(traces: list[Trace], layout: dict[str, Any], nights: list[list[int]]) -> Html:
    data = json.dumps({"traces": traces, "layout": layout, "nights": nights}, separators=(",", ":"))
    data = data.replace("<", "\\u003c")
    return Html(f'{PLOT_START}<script type="application/json">{data}</script></div>')
