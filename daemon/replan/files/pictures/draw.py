"""Draws a chart as SVG or PNG. One unit is one point of the SVG, and the origin is at the top left."""

import io
import math
import warnings
from collections import defaultdict
from statistics import median
from typing import Any

from matplotlib import rc_context
from matplotlib.collections import PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch, Rectangle

from replan.files.extent import clipped
from replan.files.pictures.chart import Bar, Chart, ChartRow, Look, Panel
from replan.files.pictures.lettering import families, shortened, width, wrapped
from replan_solver.model.spans import Span

_INK, _FAINT, _RULE, _OFF, _ALARM = "#1c2733", "#5b6875", "#dde3e9", "#eceff2", "#c0392b"
_LINK = "#7a3d6e"
_LINES = {"former place": 2, "travel": 4, "past due": 3, "timed link": 1}
"""The heights of the marks that are no boxes."""
_STYLES: dict[Look | str, dict[str, Any]] = {
    "off hours": {"facecolor": _OFF, "edgecolor": "none", "zorder": 0},
    "outage": {"facecolor": "#fdf0ee", "edgecolor": "#eaa79f", "hatch": "////", "linewidth": 0.5, "zorder": 2},
    "former place": {"facecolor": "#465361", "edgecolor": "none", "zorder": 3},
    "travel": {"facecolor": "#1f8a8a", "edgecolor": "none", "zorder": 3},
    "past due": {"facecolor": "#d9620a", "edgecolor": "none", "zorder": 5},
    "timed link": {"facecolor": _LINK, "edgecolor": "none"},
    Look.PLANNED: {"facecolor": "#d7e6f7", "edgecolor": "#5d8fc4", "linewidth": 0.7},
    Look.BEGUN: {"facecolor": "#dfe3e7", "edgecolor": "#98a3ae", "linewidth": 0.7},
    Look.SHIFTED: {"facecolor": "#ffe6ad", "edgecolor": "#b97a00", "linewidth": 1.3},
    Look.REALLOCATED: {"facecolor": "#e4d6f8", "edgecolor": "#7447b8", "linewidth": 1.3},
    Look.PLACED: {"facecolor": "#d2f0dc", "edgecolor": "#24834a", "linewidth": 1.3},
    Look.HIT: {"facecolor": "#fbd0ca", "edgecolor": _ALARM, "linewidth": 1.5},
    Look.UNDONE: {"facecolor": "white", "edgecolor": _ALARM, "linewidth": 1, "linestyle": (0, (3, 2))},
}
_SIGNS = {Look.SHIFTED: "↔", Look.REALLOCATED: "↕", Look.PLACED: "+", Look.HIT: "!"}
"""So that a print in black and white tells them apart."""

_MARGIN, _TOP, _TRACK, _SECTION_GAP, _PANEL_GAP, _SMALL = 24, 118, 40, 12, 48, 9
_WIDTHS = (1000, 1700)
_USUAL_BAR = 88
_MOST_PIXELS, _MOST_LABELS = 24e6, 1200


def draw(chart: Chart, format: str) -> bytes:
    style: Any = {
        "font.family": families(),
        "svg.fonttype": "none",
        "svg.hashsalt": "replan",
        "text.parse_math": False,
        "text.usetex": False,
        "hatch.linewidth": 0.8,
    }
    with rc_context(style), warnings.catch_warnings():
        # A character that no installed font has is drawn as a box in a PNG; an SVG leaves it to its viewer's fonts.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        canvas, content = _Canvas(chart), io.BytesIO()
        canvas.paint()
        scale = min(1.6, math.sqrt(_MOST_PIXELS / (canvas.width * canvas.height)), 30_000 / canvas.height)
        metadata = {"Date": None, "Creator": "replan", "Title": chart.title} if format == "svg" else None
        canvas.figure.savefig(content, format=format, dpi=72 * scale, metadata=metadata, facecolor="white")
    return content.getvalue()


def _height(panel: Panel) -> int:
    return sum(_TRACK * sum(len(row.tracks) for row in rows) + _SECTION_GAP for rows in panel.sections) - _SECTION_GAP


class _Canvas:
    def __init__(self, chart: Chart) -> None:
        self.chart, self.span = chart, chart.panels[0].span
        rows = [row for panel in chart.panels for section in panel.sections for row in section]
        lengths = [bar.span.end - bar.span.start for row in rows for track in row.tracks for bar in track]
        minutes = self.span.end - self.span.start
        across = min(max(_USUAL_BAR * minutes / median(lengths or [minutes]), _WIDTHS[0]), _WIDTHS[1])
        self.scale, self.labelled = across / minutes, len(lengths) <= _MOST_LABELS
        self.left = _MARGIN + 14 + min(190, max(50, *(width(row.label, 11) for row in rows)))
        self.right = self.left + across
        self.width = self.right + _MARGIN + 12
        self.height = _TOP + sum(_height(panel) + _PANEL_GAP for panel in chart.panels) - _PANEL_GAP + _MARGIN
        self.figure = Figure(figsize=(self.width / 72, self.height / 72))
        self.axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, self.width), ylim=(self.height, 0))
        self.axes.set_axis_off()
        self.shapes: defaultdict[Look | str, list[Any]] = defaultdict(list)
        self.middles: dict[int, float] = {}
        """How far down each task of the present panel lies."""

    def paint(self) -> None:
        self._text(_MARGIN, 34, shortened(self.chart.title, 20, self.width - 2 * _MARGIN), 17, weight="bold")
        self._text(_MARGIN, 57, self.chart.subtitle, 11, color=_FAINT)
        top = _TOP
        for panel in self.chart.panels:
            self._panel(panel, top)
            top += _height(panel) + _PANEL_GAP
        self._legend()
        for look, shapes in self.shapes.items():
            self.axes.add_collection(PatchCollection(shapes, **{"zorder": 4, **_STYLES[look]}), autolim=False)

    def _panel(self, panel: Panel, top: int) -> None:
        self.span, self.middles = panel.span, {}
        self._time_axis(top, top + _height(panel))
        for section in panel.sections:
            edges = [top]
            for row in section:
                self._row(row, top)
                edges.append(top := top + _TRACK * len(row.tracks))
            self.axes.hlines(edges, _MARGIN, self.right, color=_RULE, linewidth=0.8, zorder=1)
            top += _SECTION_GAP
        self._links()

    def _links(self) -> None:
        """From the edge of one bar to that of the other, so that no line crosses their names."""
        for ends in self.chart.links if self.labelled else ():
            if all(task in self.middles and self.span.start <= minute <= self.span.end for task, minute in ends):
                (x, y), (to_x, to_y) = ((self._x(minute), self.middles[task]) for task, minute in ends)
                edge = (_TRACK / 2 - 5) * (1 if to_y > y else -1)
                xs, ys = (x, to_x), (y + edge, to_y + (edge if y == to_y else -edge))
                self.axes.plot(xs, ys, color=_LINK, linewidth=0.9, marker="o", markersize=3, zorder=5)
                self.shapes.setdefault("timed link", [])

    def _x(self, minute: int) -> float:
        return self.left + (minute - self.span.start) * self.scale

    def _text(self, x: float, y: float, text: str, size: float, **style: Any) -> None:
        if text:
            self.axes.text(x, y + 0.36 * size, text, **{"size": size, "color": _INK, "zorder": 6, **style})

    def _band(self, look: str, span: Span, top: float, height: float, inset: float = 0) -> None:
        start, end = map(self._x, clipped(span, self.span))
        self.shapes[look].append(Rectangle((start + inset, top), max(0.5, end - start - 2 * inset), height))

    def _row(self, row: ChartRow, top: float) -> None:
        height = _TRACK * len(row.tracks)
        self._text(_MARGIN, top + _TRACK / 2, shortened(row.label, 11, self.left - _MARGIN - 10), 11)
        for span in row.off:
            self._band("off hours", span, top, height)
        for span in row.former:
            self._band("former place", span, top + height - 3.5, 2, inset=1)
        for span in row.ways:
            self._band("travel", span, top + _TRACK / 2 - 2, _LINES["travel"])
        for outage in row.outages:
            self._band("outage", outage.span, top, height)
            start, end = clipped(outage.span, self.span)
            if not any(bar.span.overlaps(outage.span) for bar in row.tracks[0]):
                backing = {"facecolor": "#fdf0ee", "edgecolor": "none", "pad": 1.5}
                reason = shortened(outage.reason, _SMALL, (end - start) * self.scale - 10)
                self._text(self._x(start) + 5, top + _TRACK / 2, reason, _SMALL, color="#96281b", bbox=backing)
        for number, track in enumerate(row.tracks):
            for bar in track:
                self._bar(bar, top + number * _TRACK)

    def _bar(self, bar: Bar, top: float) -> None:
        start, end = clipped(bar.span, self.span)
        x, length = self._x(start) + 0.8, max(1, (end - start) * self.scale - 1.6)
        self._box(bar.look, x, top + 5, length, _TRACK - 10)
        self.middles[bar.task] = top + _TRACK / 2
        if (past := Span(max(start, bar.span.end - bar.late), end)).start < end:
            self._band("past due", past, top + _TRACK - 8, _LINES["past due"], inset=0.8)
        if sign := _SIGNS.get(bar.look):
            badge = {"boxstyle": "circle,pad=0.12", "facecolor": _STYLES[bar.look]["edgecolor"], "edgecolor": "none"}
            self._text(x + max(length - 5, length / 2), top + 5, sign, 7.5, ha="center", color="white", bbox=badge)
        lines = wrapped(bar.label, _SMALL, length - 5) if self.labelled else []
        for number, line in enumerate(lines):
            self._text(x + 3, top + _TRACK / 2 + 11 * (number - (len(lines) - 1) / 2), line, _SMALL)

    def _box(self, look: Look | str, x: float, y: float, length: float, height: float) -> None:
        rounding = f"round,pad=0,rounding_size={min(3, length / 2, height / 2):.2f}"
        self.shapes[look].append(FancyBboxPatch((x, y), length, height, boxstyle=rounding))

    def _time_axis(self, top: int, bottom: int) -> None:
        span, timeline, now = self.span, self.chart.timeline, self.chart.now
        now = now if now is not None and span.start <= now < span.end else None
        step = next((step for step in (15, 30, 60, 120, 240, 360, 720) if step * self.scale >= 60), 1440)
        days_apart, marks = math.ceil(70 / (1440 * self.scale)), []
        for minute in range(span.start, span.end + 1, 30 if step > 15 else 15):
            time = timeline.at(minute)
            midnight = time.hour == time.minute == 0
            if (60 * time.hour + time.minute) % step == 0 and (step < 1440 or time.toordinal() % days_apart == 0):
                marks.append(self._x(minute))
                if now is None or abs(minute - now) * self.scale > 46:
                    label = f"{time:%a} {time.day} {time:%b}" if midnight else f"{time:%H:%M}"
                    self._text(marks[-1], top - 13, label, 10, ha="center", color=_INK if midnight else _FAINT)
        self.axes.vlines(marks, top - 4, bottom, color=_RULE, linewidth=0.8, zorder=1)
        if now is not None:
            self.axes.vlines([self._x(now)], top - 6, bottom, color=_INK, linewidth=1.2, zorder=5)
            tag = {"boxstyle": "round,pad=0.3", "facecolor": _INK, "edgecolor": "none"}
            self._text(self._x(now), top - 13, f"now {timeline.label(now)}", 9, ha="center", color="white", bbox=tag)

    def _legend(self) -> None:
        x = float(_MARGIN)
        for look in [look for look in (*Look, *_LINES, "outage", "off hours") if look in self.shapes]:
            height = _LINES.get(look, 12)
            self._box(look, x, 78 - height / 2, 20, height)
            self._text(x + 10, 78, _SIGNS.get(look, "") if isinstance(look, Look) else "", _SMALL, ha="center")
            self._text(x + 25, 78, look, 10, color=_FAINT)
            x += 43 + width(look, 10)
