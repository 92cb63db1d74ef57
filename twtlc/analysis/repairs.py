"""Edits to a mission's text that give it a plan. Each is verified by parsing and solving it."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import combinations, product

from msgspec.structs import replace

from twtlc.analysis.parts import (
    has_plan,
    offsets,
    outer_formulas,
    parts_of,
    rewritten,
    shrink,
    unused_name,
)
from twtlc.errors import OutOfTimeError
from twtlc.graphs.roadmap import earliest_steps
from twtlc.ir.base import Span
from twtlc.ir.formula import TRUE, Formula, Task, Window, literals_in
from twtlc.ir.grid import cell_of
from twtlc.ir.mission import Closure, Mission
from twtlc.ir.plan import Relaxation
from twtlc.ir.rules import LateRule, Machine, ReplaceRule, Rule
from twtlc.ir.team import Group
from twtlc.ir.text import listed, plural, quote, shorten
from twtlc.limits import require, seconds_left, within
from twtlc.search.loop import Search

_DEADLINE = re.compile(r"\d+(?=(?:\s|(?://|#).*\n)*\]\Z)")
Parser = Callable[[str], Mission]
Edits = Iterator[tuple[str, str]]
"""Candidates, the best first: what was done, and the text after it."""


def _spliced(source: str, changes: list[tuple[tuple[int, int], str]]) -> str:
    for (first, end), text in sorted(changes, reverse=True):
        source = source[:first] + text + source[end:]
    return source


def _quoted(mission: Mission, span: Span | None) -> str:
    return shorten(" ".join(mission.source[slice(*offsets(mission.source, span))].split()), 60)


def _cheapest_rules(
    mission: Mission, formulas: list[Formula], rule: Callable[[str], Rule]
) -> list[tuple[Formula, Relaxation]] | None:
    """Make each formula a task with a `rule`, and all else free. Which rules does a plan need?"""
    names = {unused_name(mission, number): formula for number, formula in enumerate(formulas)}
    tasks: dict[str, Formula] = {}

    def named(name: str, body: Formula) -> Formula:
        tasks[name] = body
        return Task(name)

    wrapped = rewritten(
        mission, {id(formula): partial(named, name) for name, formula in names.items()}
    )
    world = mission.need_world()
    free: list[Rule] = [
        replace(r, edits=tuple(replace(edit, penalty=0.0) for edit in r.edits))
        if isinstance(r, Machine)
        else replace(r, penalty=0.0)
        for r in mission.rules
    ]
    priced = replace(
        wrapped,
        tasks=wrapped.tasks | tasks,
        rules=(*free, *map(rule, names)),
        weight=1.0,
        world=replace(world, edges=tuple(replace(edge, cost=0.0) for edge in world.edges)),
    )
    with within(seconds_left() * 0.7):
        plan = Search(priced).run()
    if plan.status == "unknown":
        raise OutOfTimeError
    if plan.relaxations is None:
        return None
    return [(names[used.task], used) for used in plan.relaxations if used.task in names]


def later_deadlines(mission: Mission, _: Parser) -> Edits:
    """The least total extension of deadlines."""
    # Lateness that the user's rules allow is as good as a longer window here.
    allowed: dict[int, int] = {}
    for rule in mission.rules:
        if isinstance(rule, LateRule):
            key = id(mission.resolve(mission.tasks[rule.task]))
            allowed[key] = max(allowed.get(key, 0), rule.steps)

    def widened(steps: int, window: Formula) -> Formula:
        return (
            replace(window, closes=window.closes + steps) if isinstance(window, Window) else window
        )

    base = rewritten(
        mission, {window: partial(widened, steps) for window, steps in allowed.items()}
    )
    base = replace(base, rules=tuple(r for r in mission.rules if not isinstance(r, LateRule)))
    windows: list[Formula] = [each for each in outer_formulas(base) if isinstance(each, Window)]
    world = mission.need_world()
    reach = earliest_steps(world, mission.starts, {})
    enough = (2 * max(reach.values()) + 2) * 2 + sum(map(base.horizon, parts_of(base)))
    require("horizon", base.horizon() + enough * len(windows), "the longer deadlines")
    if not has_plan(rewritten(base, {id(each): partial(widened, enough) for each in windows})):
        return
    most = 4

    def late(task: str) -> Rule:
        return LateRule(task, most, 1.0, text=task)

    while True:
        used = _cheapest_rules(base, windows, late)
        needed = sum(each.late or 0 for _, each in used) if used else 4 * most
        if needed <= most + 1 or most >= enough:
            break
        most = min(needed, enough)
    changes, texts = [], []
    for window, relaxation in used or ():
        first, end = offsets(mission.source, window.span)
        bound = _DEADLINE.search(mission.source[first:end])
        assert bound
        closes = int(bound[0]) + (relaxation.late or 0)
        changes.append(((first + bound.start(), first + bound.end()), str(closes)))
        texts.append(f"{_quoted(mission, window.span)} by {plural(relaxation.late or 0, 'step')}")
    if changes:
        yield f"extend the deadline of {listed(texts)}", _spliced(mission.source, changes)


def more_robots(mission: Mission, parse: Parser) -> Edits:
    """The fewest more robots; at the team's own start places if that will do."""
    world = mission.need_world()

    def suffice(places: list[str]) -> bool:
        return has_plan(replace(mission, team=(*mission.team, *(Group(1, p) for p in places))))

    edits = [edit.when for machine in mission.machines for edit in machine.edits]
    wanted = [x.label for f in [*parts_of(mission), *edits] for x in literals_in(f) if x.positive]
    sites = list(dict.fromkeys(place for label in wanted for place in world.labels[label][:2]))
    bases = list(dict.fromkeys(mission.starts))
    places = next((each for each in (sites, bases * len(sites)) if each and suffice(each)), None)
    if places is None:
        return
    with suppress(OutOfTimeError), within(seconds_left() * 0.7):
        for fewer in shrink(places, suffice):
            places = fewer
        while fewer := next(filter(suffice, map(list, combinations(sites, len(places) - 1))), []):
            places = fewer
        for index, base in product(range(len(places)), bases):
            moved = [*places[:index], base, *places[index + 1 :]]
            if places[index] not in bases and suffice(moved):
                places = moved
    counts = Counter(places)
    groups = [f"{count} at {_place(mission, place)}" for place, count in counts.items()]
    team = [f"{group.count} at {_place(mission, group.place)}" for group in mission.team]
    text = f"add {plural(len(places), 'robot')}: {listed(groups)}"
    # A `robots` statement silences those that a map file brings, so they may need restating.
    for listing in (groups, team + groups):
        source = f"{mission.source.rstrip()}\nrobots {', '.join(listing)}\n"
        if Counter(parse(source).starts) == Counter(mission.starts) + counts:
            yield text, source


def _place(mission: Mission, place: str) -> str:
    is_cell = mission.need_world().grid and cell_of(place)
    return f"({place})" if is_cell else quote(place)


def reopened(mission: Mission, parse: Parser) -> Edits:
    """As few closed places and edges opened again as give a plan."""

    def without(opened: list[Closure]) -> str:
        changes = []
        for statement in {closure.statement for closure in opened}:
            rest = [c for c in mission.closures if c.statement == statement and c not in opened]
            items = ", ".join(mission.source[slice(*offsets(mission.source, c.span))] for c in rest)
            changes.append((offsets(mission.source, statement), f"closed {items}" if rest else ""))
        return _spliced(mission.source, changes)

    def suffice(opened: list[Closure]) -> bool:
        return bool(opened) and has_plan(parse(without(opened)))

    if suffice(opened := list(mission.closures)):
        with suppress(OutOfTimeError), within(seconds_left() * 0.7):
            for fewer in shrink(opened, suffice):
                opened = fewer
        yield f"reopen {listed([_quoted(mission, each.span) for each in opened])}", without(opened)


def dropped_parts(mission: Mission, _: Parser) -> Edits:
    """The fewest parts to replace by `true`."""
    used = _cheapest_rules(mission, parts_of(mission), lambda t: ReplaceRule(t, TRUE, 1.0, text=t))
    if used:
        changes = [(offsets(mission.source, part.span), "true") for part, _ in used]
        text = f"drop {listed([_quoted(mission, part.span) for part, _ in used])}"
        yield text, _spliced(mission.source, changes)
