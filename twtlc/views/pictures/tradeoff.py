"""The trade-off: control cost against revision cost."""

from itertools import pairwise
from math import ceil, floor

from twtlc.ir.analysis import Tradeoff
from twtlc.ir.plan import Plan
from twtlc.ir.text import plural
from twtlc.views.pictures import style
from twtlc.views.pictures.canvas import Canvas, Point, round_step
from twtlc.views.pictures.style import Line, Picture

_WIDTH, _HEIGHT, _ROW = 460, 320, 20


class _Axis:
    """Round ticks that take in all the values, and where along `length` a value falls."""

    def __init__(self, values: list[float], length: float) -> None:
        low, high = min(values), max(values)
        step = round_step((high - low or high or 6) / 6)
        first, last = floor(low / step), ceil(high / step)
        self.ticks = [step * n for n in range(first, max(last, first + 1) + 1)]
        self._length = length

    def at(self, value: float) -> float:
        share = (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])
        return 20 + share * (self._length - 40)


def draw_tradeoff(tradeoff: Tradeoff, fold: int) -> Picture:
    """Numbered points, and beside them a table with the range of lambda in which each wins."""
    plans = tradeoff.points
    key = "A filled point is the cheapest for some lambda. No lambda selects a hollow square."
    notes = [Line(key, style.MUTED)] if plans else []
    if not tradeoff.complete:
        notes.append(Line("Time ran out, so points may be missing or beaten.", style.FAILURE))
    canvas = Canvas(f"Trade-off: {plural(len(plans), 'best compromise')}", notes)
    if not plans:
        canvas.text((0, 0), Line("There is no plan.", style.FAILURE), "left")
        return canvas.picture
    costs = [(plan.revision_cost or 0.0, plan.control_cost or 0.0) for plan in plans]
    across, up = _Axis([x for x, _ in costs], _WIDTH), _Axis([y for _, y in costs], _HEIGHT)
    _axes(canvas, across, up)
    points = [(across.at(x), _HEIGHT - up.at(y)) for x, y in costs]
    hull = [point for point, plan in zip(points, plans, strict=True) if plan.lambda_range]
    for a, b in pairwise(hull):
        canvas.line([a, b], style.RUN, penwidth="1.5")
    numbered: Point = (-99, -99)
    for index, (plan, (x, y)) in enumerate(zip(plans, points, strict=True), 1):
        _mark(canvas, (x, y), plan)
        if x - numbered[0] > 20 or y - numbered[1] > 13:
            canvas.text((x + 7, y - 10), Line(str(index), size=11), "left")
            numbered = x, y
    _table(canvas, plans, 2 * fold)
    return canvas.picture


def _axes(canvas: Canvas, across: _Axis, up: _Axis) -> None:
    canvas.box((0, 0), (_WIDTH, _HEIGHT), "white", style.MUTED)
    for tick in across.ticks:
        x = across.at(tick)
        canvas.line([(x, 0), (x, _HEIGHT)], style.FAINT, penwidth="0.5")
        canvas.text((x, _HEIGHT + 12), Line(f"{tick:.9g}", style.MUTED, 11))
    for tick in up.ticks:
        y = _HEIGHT - up.at(tick)
        canvas.line([(0, y), (_WIDTH, y)], style.FAINT, penwidth="0.5")
        canvas.text((-6, y), Line(f"{tick:.9g}", style.MUTED, 11), "right")
    canvas.text((_WIDTH / 2, _HEIGHT + 32), Line("revision cost"))
    canvas.text((0, -12), Line("control cost"), "left")


def _mark(canvas: Canvas, at: Point, plan: Plan) -> None:
    tip = "; ".join([_wins(plan), *(each.text for each in plan.relaxations or ())])
    if plan.lambda_range:
        canvas.dot(at, 10, style.RUN, style.RUN, tip)
    else:
        canvas.dot(at, 9, "white", style.EDIT, tip, shape="box", penwidth="1.8")


def _wins(plan: Plan) -> str:
    if plan.lambda_range is None:
        return "no λ"
    low, high = plan.lambda_range
    if high is None:
        return f"λ ≥ {low:.4g}" if low else "every λ"
    return f"λ = {low:.4g}" if low == high else f"{low:.4g} ≤ λ ≤ {high:.4g}"


def _table(canvas: Canvas, plans: tuple[Plan, ...], most: int) -> None:
    left = _WIDTH + 30
    rows = [("", "revision", "control", "wins for")]
    for index, plan in enumerate(plans[:most], 1):
        rows.append(
            (str(index), f"{plan.revision_cost:.9g}", f"{plan.control_cost:.9g}", _wins(plan))
        )
        _mark(canvas, (left, 8 + index * _ROW), plan)
    rows += [("", "", "", f"… {len(plans) - most:,} more; raise --fold")] * (len(plans) > most)
    for index, (*figures, wins) in enumerate(rows):
        y, colour = 8 + index * _ROW, style.INK if index else style.MUTED
        for x, text in zip((28, 100, 175), figures, strict=True):
            canvas.text((left + x, y), Line(text, colour), "right")
        canvas.text((left + 195, y), Line(wins, colour), "left")
