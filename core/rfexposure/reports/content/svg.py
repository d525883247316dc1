"""Log-log charts as SVG, in black and grey so that they survive any printer."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from html import escape
from itertools import count
from math import ceil, floor, log10
from typing import NamedTuple

from rfexposure.model.figures import significant

Point = tuple[float, float]

PANEL_WIDTH, HEIGHT = 340, 236
_LEFT, _RIGHT, _TOP, _BOTTOM = 58, 14, 42, 36
_DASHES = ("", "6 3", "1.5 2.5")
_MOST_TICKS = 6
_LETTER_WIDTH = 5.4


class Line(NamedTuple):
    name: str
    points: Sequence[Point]


class Marker(NamedTuple):
    name: str
    at: Point
    passes: bool


@dataclass
class Chart:
    x_title: str
    y_title: str
    lines: list[Line]
    markers: list[Marker] = field(default_factory=list)  # the most important first
    uprights: list[tuple[str, float]] = field(default_factory=list)
    level: float | None = None


class _Axis:
    def __init__(self, values: Sequence[float], start: float, end: float, padding: float) -> None:
        self.low, self.high = log10(min(values)) - padding, log10(max(values)) + padding
        self.start, self.end = start, end

    def __call__(self, value: float) -> float:
        return round(
            self.start + (self.end - self.start) * (log10(value) - self.low) / (self.high - self.low), 1
        )

    def ticks(self) -> list[float]:
        decades = range(floor(self.low), ceil(self.high) + 1)
        for multiples in ((1, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)):
            ticks = [m * 10.0**d for d in decades for m in multiples if self.low <= log10(m) + d <= self.high]
            if len(ticks) <= _MOST_TICKS:
                return ticks
        return next(ticks[::step] for step in count(2) if len(ticks[::step]) <= _MOST_TICKS)


def _text(x: float, y: float, text: str, anchor: str = "middle", extra: str = "") -> str:
    return f'<text x="{x:g}" y="{y:g}" text-anchor="{anchor}"{extra}>{escape(text)}</text>'


def _path(points: Sequence[Point], colour: str, width: float, dash: str = "") -> str:
    steps = "L".join(f"{x:g} {y:g}" for x, y in points)
    dashes = f' stroke-dasharray="{dash}"' if dash else ""
    return f'<path d="M{steps}" fill="none" stroke="{colour}" stroke-width="{width}"{dashes}/>'


def _panel(chart: Chart) -> list[str]:
    points = [point for line in chart.lines for point in line.points] + [
        marker.at for marker in chart.markers
    ]
    left, right, top, bottom = _LEFT, PANEL_WIDTH - _RIGHT, _TOP, HEIGHT - _BOTTOM
    x = _Axis([at[0] for at in points] + [at for _, at in chart.uprights], left, right, 0.02)
    y = _Axis([at[1] for at in points] + ([chart.level] if chart.level else []), bottom, top, 0.35)
    parts = []
    for tick in x.ticks():
        parts += [
            _path([(x(tick), top), (x(tick), bottom)], "#ddd", 0.6),
            _text(x(tick), bottom + 13, significant(tick)),
        ]
    for tick in y.ticks():
        parts += [
            _path([(left, y(tick)), (right, y(tick))], "#ddd", 0.6),
            _text(left - 4, y(tick) + 3.5, significant(tick), "end"),
        ]
    middle = (top + bottom) / 2
    parts += [
        _path([(left, top), (left, bottom), (right, bottom)], "#555", 0.8),
        _text((left + right) / 2, HEIGHT - 6, chart.x_title),
        _text(11, middle, chart.y_title, extra=f' transform="rotate(-90 11 {middle:g})"'),
    ]
    if chart.level:
        parts.append(_path([(left, y(chart.level)), (right, y(chart.level))], "#777", 1.2))
        parts.append(_text(right, y(chart.level) - 3, "limit", "end"))
    legend_x = left
    for line, dash in zip(chart.lines, _DASHES, strict=False):
        parts.append(_path([(x(px), y(py)) for px, py in line.points], "#000", 1.4, dash))
        parts += [
            _path([(legend_x, 8), (legend_x + 20, 8)], "#000", 1.4, dash),
            _text(legend_x + 24, 11.5, line.name, "start"),
        ]
        legend_x += 36 + round(_LETTER_WIDTH * len(line.name))
    # The nearer mark is labelled to its left. The farther is labelled to its right, or above if there is no room.
    for place, (name, at) in enumerate(sorted(chart.uprights, key=lambda upright: upright[1])):
        crowded = x(at) + _LETTER_WIDTH * len(name) > PANEL_WIDTH
        head = top - 4 - (10 if crowded and place > 0 else 0)
        anchor, offset = ("start", 3) if place and not crowded else ("end", -3)
        if x(at) < _LETTER_WIDTH * len(name) and not place:
            head, anchor, offset = top - 14, "start", 3
        parts.append(_path([(x(at), head - 8), (x(at), bottom)], "#555", 0.9, "2 2"))
        parts.append(_text(x(at) + offset, head, name, anchor))
    return parts + _markers(chart, x, y)


def _markers(chart: Chart, x: _Axis, y: _Axis) -> list[str]:
    parts: list[str] = []
    taken: list[Point] = []
    for marker in chart.markers:
        px, py = x(marker.at[0]), y(marker.at[1])
        if marker.passes:
            parts.append(f'<circle cx="{px:g}" cy="{py:g}" r="3" fill="#fff" stroke="#000"/>')
        else:
            parts.append(f'<path d="M{px:g} {py - 4.5:g}l4 7.5h-8z"/>')
        if all(abs(px - tx) > 26 or abs(py - ty) > 10 for tx, ty in taken):
            taken.append((px, py))
            parts.append(_text(px + 6, py + 3.5, marker.name, "start"))
    return parts


def draw(charts: Sequence[Chart]) -> str:
    """The charts side by side."""
    width = 2 * PANEL_WIDTH
    panels = "".join(
        f'<g transform="translate({place * PANEL_WIDTH} 0)">{"".join(_panel(chart))}</g>'
        for place, chart in enumerate(charts)
    )
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {HEIGHT}" width="{width}" height="{HEIGHT}" '
        f'font-family="Roboto, Arial, sans-serif" font-size="10.5"><rect width="{width}" height="{HEIGHT}" '
        f'fill="#fff"/>{panels}</svg>'
    )
