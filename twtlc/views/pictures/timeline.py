"""A plan against time: robots, labels, windows and edits, one row each."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from graphviz import Digraph

from twtlc.checker.words import Judge
from twtlc.ir.base import number
from twtlc.ir.mission import Mission
from twtlc.ir.plan import Plan, Relaxation, Word
from twtlc.ir.text import plural, shorten
from twtlc.views.pictures import style
from twtlc.views.pictures.canvas import Canvas, round_step, runs
from twtlc.views.pictures.routes import Outcome, Party, observed, outcome, parties, routes_of
from twtlc.views.pictures.style import Line, marked, text_width
from twtlc.views.pictures.windows import Stretch, stretches

_ROW, _WIDTH = 22, 760
_KEY = "Bars: a robot stands, a label is seen, a window is open. A line: a robot travels. ◆: met."


class Bar(NamedTuple):
    """Steps `first` to `last` of a row."""

    first: int
    last: int
    fill: str
    pen: str
    text: str = ""


class Row(NamedTuple):
    """Bars, over a line along `track`, and a mark at the step `met`."""

    name: str
    bars: list[Bar]
    colour: str = style.INK
    track: tuple[int, int] | None = None
    met: int | None = None


def draw_timeline(plan: Plan, mission: Mission | None, fold: int) -> Digraph:
    """With its mission, a plan is checked and its windows and credited labels are shown too."""
    if plan.robots is None or plan.finish is None:
        why = "No plan exists." if plan.status == "infeasible" else "No plan was found in time."
        canvas = Canvas(f"Plan: {plan.status}")
        canvas.text((0, 0), Line(why, style.FAILURE), "left")
        return canvas.picture
    robots, finish = routes_of(plan)
    word, used, windows = plan.word or (), plan.relaxations or (), []
    credited = word
    shown = mission.need_world().letters(mission.labels) if mission else {}
    notes, fails_at = Outcome([])
    if mission:
        letters, read = observed(mission, plan), set(mission.labels)
        notes, fails_at = outcome(mission, plan)
        reading = Judge(mission).read(letters, finish)
        credited = word = tuple(tuple(sorted(letter & read)) for letter in letters)
        credited, used = (reading.credited, reading.relaxations) if reading else (word, ())
        credited = tuple(tuple(x for x in letter if x in read) for letter in credited)
        windows = stretches(mission, credited, used)
    sections = {
        "robots": [_robot_row(party, finish, shown) for party in parties(robots)],
        "labels": list(_label_rows(word, credited)),
        "windows": [_window_row(each, finish) for each in windows],
        "edits": [_edit_row(each) for each in used],
    }
    cost = "" if plan.cost is None or mission else f", cost {number(plan.cost)}"
    title = f"Timeline: {plural(len(robots), 'robot')}, steps 0 to {finish}{cost}"
    canvas = Canvas(title, [Line(_KEY, style.MUTED), *notes[:1]])
    _Chart(canvas, finish).draw(sections, fold, fails_at)
    return canvas.picture


def _robot_row(party: Party, finish: int, shown: dict[str, frozenset[str]]) -> Row:
    # Where steps are narrow, places that are only passed through would blot out the stops.
    stays = [s for s in party.robot.stays(finish) if finish < 25 or s[1] < s[2] or s[2] == finish]
    bars = []
    for place, first, last in stays:
        labels = sorted(x for x in shown.get(place, ()) if x.casefold() != place.casefold())
        text = f"{place}: {', '.join(labels)}" if labels else place
        bars.append(Bar(first, last, style.PAPER, party.colour, text))
    return Row(party.name, bars, party.colour, (0, finish))


def _label_rows(word: Word, credited: Word) -> Iterator[Row]:
    steps: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for step, (seen, counted) in enumerate(zip(word, credited, strict=True)):
        for name in sorted({*seen, *counted}):
            kind = "credited" if name not in seen else "" if name in counted else "waived"
            steps[name][kind].append(step)
    for name, kinds in steps.items():
        bars = []
        for kind, when in kinds.items():
            look = (style.EDIT_FILL, style.EDIT) if kind else (style.LABEL_FILL, style.LABEL)
            bars += [Bar(first, last, *look, kind) for first, last in runs(when)]
        yield Row(name, bars)


def _window_row(window: Stretch, finish: int) -> Row:
    closes = f"closes at {window.due}" if window.due > finish else ""
    bars = [Bar(window.opens, window.due, style.RUN_FILL, style.RUN, closes)]
    if window.finish is not None and window.finish > window.due:
        bars.append(Bar(window.due + 1, window.finish, style.EDIT_FILL, style.EDIT, "late"))
    return Row(window.name, bars, met=window.finish)


def _edit_row(used: Relaxation) -> Row:
    bars = [Bar(first, last, style.EDIT_FILL, style.EDIT) for first, last in runs(used.steps)]
    return Row(f"{shorten(used.rule, 34)} (+{number(used.cost)})", bars, style.EDIT)


class _Chart:
    """Rows under a scale of steps. Step s takes the stretch from s to s + 1."""

    def __init__(self, canvas: Canvas, finish: int) -> None:
        self._canvas, self._finish = canvas, finish
        self._step = min(64.0, _WIDTH / (finish + 1))

    def draw(self, sections: dict[str, list[Row]], most: int, fails_at: int | None) -> None:
        canvas, step, y = self._canvas, self._step, 0.0
        width = step * (self._finish + 1)
        height = sum(min(len(rows), most + 1) + 1 for rows in sections.values() if rows) * _ROW
        canvas.box((0, 0), (width, height), "white", style.FAINT, **marked("chart"))
        for tick in range(0, self._finish + 1, max(int(round_step(36 / step)), 1)):
            canvas.text(((tick + 0.5) * step, -10), Line(f"{tick}", style.MUTED, 11))
            canvas.line([(tick * step, 0), (tick * step, height)], style.FAINT, penwidth="0.5")
        canvas.text((-8, -10), Line("step", style.MUTED, 11), "right")
        for name, rows in sections.items():
            if rows:
                canvas.box((0, y + 3), (width, _ROW - 6), "#e9edf1")
                canvas.text((6, y + _ROW / 2), Line(name, style.MUTED, 11), "left")
                y += _ROW
            for row in rows[:most]:
                self._row(row, y)
                y += _ROW
            if rows[most:]:
                more = Line(f"… {len(rows) - most:,} more; raise --fold", style.MUTED, 11)
                canvas.text((-8, y + _ROW / 2), more, "right")
                y += _ROW
        if fails_at is not None:
            x = (fails_at + 0.5) * step
            band = max(step, 2), height
            canvas.box(
                (fails_at * step, 0), band, style.FAILURE + "18", style.FAILURE, penwidth="2"
            )
            canvas.text((x, height + 14), Line(f"✗ fails at step {fails_at}", style.FAILURE))

    def _row(self, row: Row, top: float) -> None:
        canvas, step, middle = self._canvas, self._step, top + _ROW / 2
        canvas.text((-8, middle), Line(shorten(row.name, 44), row.colour), "right")
        if row.track:
            canvas.line([((s + 0.5) * step, middle) for s in row.track], row.colour, penwidth="1.5")
        for bar, left, width in self._visible(row.bars):
            tip = f"{row.name}, steps {bar.first} to {bar.last} {bar.text}".strip()
            dashes = "filled,dashed" if bar.pen == style.EDIT else "filled"
            canvas.box((left, top + 3), (width, _ROW - 6), bar.fill, bar.pen, tip, style=dashes)
            texts = bar.text, bar.text.partition(": ")[0], shorten(bar.text, 8)
            fits = [text for text in texts if text_width(text, 10) < width]
            if bar.text and fits and not (row.met is not None and bar.first <= row.met <= bar.last):
                canvas.text((left + width / 2, middle), Line(fits[0], size=10))
        if row.met is not None:
            at = (row.met + 0.5) * step, middle
            canvas.dot(at, 12, style.RUN, "white", f"met at step {row.met}", shape="diamond")

    def _visible(self, bars: Sequence[Bar]) -> Iterator[tuple[Bar, float, float]]:
        """Each bar's left edge and width, without those too fine to tell from the one before."""
        covered = -1.0
        for bar in sorted(bars):
            left, right = bar.first * self._step, (min(bar.last, self._finish) + 1) * self._step
            gap = min(1.0, self._step / 8)
            if left < right and right > covered + 2:
                covered = max(right, left + 4) if self._step < 2 else left
                yield bar, left + gap, max(right - left - 2 * gap, 1.5)
