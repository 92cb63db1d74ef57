"""Repairs to the formula: later deadlines, lower counts, and parts dropped."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from math import inf

from msgspec.structs import replace

from twtlc.analysis.completeness import best_effort, cut_short
from twtlc.analysis.conflict import pruned
from twtlc.analysis.parts import (
    fewest,
    has_plan,
    is_demand,
    is_true,
    least,
    offsets,
    outer_formulas,
    overlaps,
    rewritten,
    unused_name,
    word_judge,
)
from twtlc.analysis.source import Splice, edited, quoted, splice
from twtlc.errors import LimitError, OutOfTimeError
from twtlc.graphs.fleet import Fleet
from twtlc.ir.counts import count
from twtlc.ir.formula import (
    TRUE,
    Count,
    Event,
    Formula,
    Task,
    While,
    Window,
    children,
    literals_in,
    walk,
)
from twtlc.ir.mission import Mission
from twtlc.ir.plan import Relaxation
from twtlc.ir.rules import LateRule, Machine, ReplaceRule, Rule
from twtlc.ir.text import listed, plural, quote, show
from twtlc.limits import require, seconds_left, within
from twtlc.portfolio.loop import Search
from twtlc.syntax.counts import through_tasks
from twtlc.syntax.shipments import terms_of

_LITTLE = 4
_FIRST_TRY = 0.4
"""The share of the time for finding the very least change."""
_DEADLINE = re.compile(r"[0-9.eE+]+(?=(?:\s|(?://|#).*\n)*\]\Z)")

_DUE = re.compile(r"\sdue\s+([0-9.eE+]+)(?=\s|\Z)")


def _free_of_charge(mission: Mission) -> Mission:
    world, past = mission.world, mission.past
    rules = tuple(
        replace(r, edits=tuple(replace(edit, penalty=0.0) for edit in r.edits))
        if isinstance(r, Machine)
        else replace(r, penalty=0.0)
        for r in mission.rules
    )
    if past:
        done = [replace(r, moves=(*(replace(m, cost=0.0) for m in r.moves),)) for r in past.robots]
        past = replace(past, robots=tuple(done), intended=())
    if world:
        world = replace(world, edges=tuple(replace(edge, cost=0.0) for edge in world.edges))
    return replace(mission, rules=rules, world=world, past=past, weight=1.0, clock_cost=0.0)


def _cheapest_rules(
    mission: Mission, formulas: list[Formula], rule: Callable[[str, Formula], Rule]
) -> list[tuple[Formula, Relaxation]]:
    """Make each formula a task with a `rule`, and all else free. Which rules does a plan need?"""
    names = {unused_name(mission, number): formula for number, formula in enumerate(formulas)}
    tasks: dict[str, Formula] = {}

    def named(name: str, body: Formula) -> Formula:
        tasks[name] = body
        return Task(name)

    changes = {id(formula): partial(named, name) for name, formula in names.items()}
    free = _free_of_charge(rewritten(mission, changes))
    rules = (*free.rules, *(rule(name, tasks[name]) for name in names))
    priced = replace(free, tasks=free.tasks | tasks, rules=rules)
    with within(seconds_left() * 0.7):
        return [(names[used.task], used) for used in _rules_used(priced) if used.task in names]


def _rules_used(mission: Mission) -> Sequence[Relaxation]:
    """Those of the cheapest plan; with no world, the task rules of the cheapest word."""
    if not mission.world:
        return word_judge(mission).least_task_rules()
    plan = Search(mission).run()
    if plan.status == "unknown":
        raise OutOfTimeError
    if plan.status == "feasible":
        cut_short()
    return plan.relaxations or ()


def _widened(mission: Mission, steps: Mapping[int, int]) -> Mission:
    """The mission with some windows, given by their `id`, closing later."""

    def later(by: int, window: Formula) -> Formula:
        assert isinstance(window, Window)
        return replace(window, closes=window.closes + by)

    return rewritten(mission, {window: partial(later, by) for window, by in steps.items()})


def _without_lateness(mission: Mission) -> Mission:
    """Lateness that the user's rules allow is as good as a longer window here."""
    allowed: dict[int, int] = {}
    for rule in mission.rules:
        stack = [mission.tasks[rule.task]] if isinstance(rule, LateRule) else []
        while stack and isinstance(rule, LateRule):
            if isinstance(node := mission.resolve(stack.pop()), Window):
                allowed[id(node)] = max(allowed.get(id(node), 0), rule.steps)
            else:
                stack += [node.body] if isinstance(node, While) else children(node)
    rules = tuple(rule for rule in mission.rules if not isinstance(rule, LateRule))
    return replace(_widened(mission, allowed), rules=rules)


def _around(conflict: list[Formula], formulas: list[Formula], mission: Mission) -> list[Formula]:
    """Those of `formulas` that hold a part of the conflict, or stand in one."""
    spans = [node.span for part in conflict for node in through_tasks(part, mission)]
    return [each for each in formulas if overlaps(each, spans, mission)]


def later_deadlines(conflict: list[Formula], mission: Mission) -> Iterator[tuple[str, Mission]]:
    """The least total extension of deadlines; if that is too hard to find, a small one."""
    base = _without_lateness(mission)
    windows: list[Formula] = [each for each in outer_formulas(base) if isinstance(each, Window)]
    try:
        with within(seconds_left() * _FIRST_TRY):
            delays = _cheapest_delays(base, windows, _enough(base, windows, conflict))
    except (LimitError, OutOfTimeError):
        cut_short()
        windows = _around(conflict, windows, base)
        for goal in (pruned(base, conflict), base):
            yield from _extended(
                mission, _few_delays(goal, windows, _enough(goal, windows, conflict))
            )
    else:
        yield from _extended(mission, delays)


def _extended(mission: Mission, delays: list[tuple[Formula, int]]) -> Iterator[tuple[str, Mission]]:
    splices, texts, rules = [], [], []
    late: dict[str, tuple[int, int]] = {}
    for window, steps in delays:
        if (name := _shipment_of(window, mission)) and isinstance(window, Window):
            late[name] = max(late.get(name, (0, 0)), (steps, window.closes + steps))
            continue
        first, end = offsets(mission.source, window.span)
        bound = _DEADLINE.search(mission.source, first, end)
        assert bound
        splices.append(Splice(*bound.span(), str(int(float(bound[0])) + steps)))
        texts.append(f"{quoted(mission, window.span)} by {plural(steps, 'step')}")
    for name, (steps, closes) in late.items():
        texts.append(f"shipment {quote(name)} by {plural(steps, 'step')}")
        _, due = terms_of(name, mission) or (0, 0)
        if bound := _DUE.search(mission.source, *offsets(mission.source, mission.tasks[name].span)):
            splices.append(Splice(*bound.span(1), str(due + steps)))
        else:  # It is a row of a table, which a repair leaves as it is.
            rules.append(f"relax {quote(name)} late {closes - due} cost 0")
    if texts:
        yield f"extend the deadline of {listed(texts)}", edited(mission, splices, rules)


def _shipment_of(part: Formula, mission: Mission) -> str | None:
    """The shipment whose `due` stands for this part, which then has no text of its own."""
    node = part.body if isinstance(part, Window) else part
    if isinstance(node, Event) and (shipment := mission.shipments.get(node.shipment)):
        return node.shipment if node.span == shipment.span else None
    return None


def _enough(mission: Mission, windows: list[Formula], conflict: list[Formula]) -> int:
    """An extension of all the `windows` that gives a plan; 0 if none is found."""
    for steps in _ample(mission) if windows else ():
        require("horizon", mission.horizon() + steps * len(windows), "the longer deadlines")
        # The conflict's own conjuncts are far quicker to rule out than the whole.
        wide = _widened(mission, dict.fromkeys(map(id, windows), steps))
        core = pruned(wide, conflict)
        if (core == wide or has_plan(core)) and has_plan(wide):
            return steps
    return 0


def _ample(mission: Mission) -> list[int]:
    """Extensions to try: from a little, up to time for a journey to each demand in turn."""
    demands = [each for each in outer_formulas(mission) if is_demand(each)]
    journey, now = 2, 0
    if mission.world:
        fleet = Fleet(mission)
        squads = fleet.squads(())
        reach = [s.graph.times(fleet.starts[member] for member in s.members) for s in squads]
        journey += 2 * int(max((steps[steps < inf].max() for steps in reach), default=0))
        now = fleet.now
        if fleet.world.has_capacities():  # robots may have to queue
            journey += len(fleet.starts)
    still = now + sum(map(mission.horizon, demands))
    turns = max(len(demands), 2)
    return sorted(
        {
            _LITTLE,
            still + journey // 2,
            still + 2 * journey,
            still + turns * journey + mission.horizon(),
        }
    )


def _cheapest_delays(
    mission: Mission, windows: list[Formula], enough: int
) -> list[tuple[Formula, int]]:
    """The least total extension, given that extending every window by `enough` gives a plan."""

    def cheapest(most: int) -> list[tuple[Formula, int]]:
        used = _cheapest_rules(
            mission, windows, lambda task, _: LateRule(task, most, 1.0, text=task)
        )
        return [(window, each.late or 0) for window, each in used]

    if not enough:
        return []
    most = _LITTLE
    while not (delays := cheapest(most)) and most < enough:
        most = min(4 * most, enough)
    # One window that moves by more than `most` may still come to less than all of these.
    if (total := sum(steps for _, steps in delays)) > most + 1:
        with best_effort(1.0):
            fewer = cheapest(total - 1)
            if 0 < sum(steps for _, steps in fewer) < total:
                return fewer
    return delays


def _few_delays(mission: Mission, windows: list[Formula], enough: int) -> list[tuple[Formula, int]]:
    """As few windows as will do, each by as little as will do, though not the least in total."""
    if not enough:
        return []
    chosen = fewest(windows, lambda ws: has_plan(_widened(mission, {id(w): enough for w in ws})))
    steps = dict.fromkeys(map(id, chosen), enough)

    def suffices(window: int, by: int) -> bool:
        return has_plan(_widened(mission, steps | {window: by}))

    for window in reversed(steps):
        steps[window] = least(0, enough, partial(suffices, window))
    return [(window, steps[id(window)]) for window in chosen if steps[id(window)]]


def lower_counts(conflict: list[Formula], mission: Mission) -> Iterator[tuple[str, Mission]]:
    """One count of the conflict, lowered by as little as will do."""
    asked = {x.label for part in conflict for x in literals_in(part) if x.positive}
    nodes = [node for part in conflict for node in walk(part) if isinstance(node, Count)]
    for node in nodes:
        if node.name in asked and (most := (node.least or 1) - 1):
            most_robots = len(mission.robots) or most

            def lowered(by: int, node: Count = node) -> tuple[str, Mission]:
                text = show(count(node.label, (node.least or 1) - by, node.trait, each=node.each))
                repaired = edited(mission, [splice(mission, node.span, text)])
                return f"lower {node.name} to {text}", repaired

            if has_plan(lowered(most)[1]):
                first = max(1, most + 1 - most_robots)
                yield lowered(least(first, most, lambda by: has_plan(lowered(by)[1])))


def dropped_parts(conflict: list[Formula], mission: Mission) -> Iterator[tuple[str, Mission]]:
    """The fewest demands to replace by `true`. The condition of a `while` goes as a whole."""
    base = _without_lateness(mission)
    outer = list(outer_formulas(base))
    guarded = {id(n) for each in outer if isinstance(each, While) for n in walk(each.condition)}
    parts = [
        each
        for each in outer
        if isinstance(each, While)
        or (is_demand(each) and not is_true(each) and id(each) not in guarded)
    ]

    def left(part: Formula) -> Formula:
        return part.body if isinstance(part, While) else TRUE

    def suffice(some: list[Formula]) -> bool:
        return has_plan(rewritten(base, {id(part): left for part in some}))

    def drop(task: str, part: Formula) -> Rule:
        return ReplaceRule(task, left(part), 1.0, text=task)

    try:
        with within(seconds_left() * _FIRST_TRY):
            parts = [part for part, _ in _cheapest_rules(base, parts, drop)]
    except (LimitError, OutOfTimeError):
        cut_short()
        parts = fewest(_around(conflict, parts, base), suffice)
    orders = dict.fromkeys(quote(name) for p in parts if (name := _shipment_of(p, mission)))
    written = [part for part in parts if not _shipment_of(part, mission)]
    spans = [(p.condition if isinstance(p, While) else p).span for p in written]
    if texts := [quoted(mission, span) for span in spans] + [f"shipment {x}" for x in orders]:
        splices = [splice(mission, span, "true") for span in spans]
        rules = [f"relax {name} -> true cost 0" for name in orders]
        yield f"drop {listed(texts)}", edited(mission, splices, rules)
