"""The smallest set of a mission's parts that cannot hold together, and the plain reason.

A part is left out by letting the planner choose, step by step and for free, whether it holds.
Putting `true` in its place would not do: the phase would finish at once and bring the later
deadlines forward, so leaving a part out could make the mission harder. For a job, the planner
chooses when it finishes, if at all.
"""

from collections.abc import Callable
from functools import partial

from msgspec.structs import replace

from twtlc.analysis.parts import (
    has_plan,
    has_word,
    is_demand,
    overlaps,
    parts_of,
    rewritten,
    unused_name,
)
from twtlc.analysis.requirements import deadlines
from twtlc.ir.formula import (
    TRUE,
    And,
    By,
    Event,
    Formula,
    Hold,
    Label,
    Literal,
    Or,
    Task,
    Window,
    children,
)
from twtlc.ir.mission import Mission
from twtlc.ir.rules import Machine, StepRule
from twtlc.ir.text import plural
from twtlc.pipeline import Pipeline
from twtlc.syntax.counts import through_tasks
from twtlc.syntax.lint import used_tasks


def _left_out(
    mission: Mission, kept: list[Formula], stand_in: Callable[[str], Formula]
) -> tuple[Mission, list[str]]:
    """The mission with a stand-in for each part but those `kept`, and the names given to those."""
    spared = {id(part) for part in kept}
    free = {
        unused_name(mission, n): p for n, p in enumerate(parts_of(mission)) if id(p) not in spared
    }

    def freed(name: str, part: Formula) -> Formula:
        last = mission.horizon(part)
        if isinstance(part, By | Task):
            return Window(stand_in(name), min(mission.shortest(part), last), last)
        return Hold(last, stand_in(name)) if last else stand_in(name)

    return rewritten(mission, {id(p): partial(freed, name) for name, p in free.items()}), [*free]


def keeping(mission: Mission, kept: list[Formula]) -> Mission:
    """The mission with every part but those `kept` left out."""
    loose, names = _left_out(mission, kept, Label)
    rules = [StepRule(((Literal(name),),), (TRUE,), 0.0, text=name) for name in names]
    if world := mission.world:
        world = replace(world, labels=world.labels | dict.fromkeys(names, ()))
    return replace(loose, rules=(*mission.rules, *rules), world=world)


def timetable(mission: Mission) -> dict[int, list[int]]:
    """When each part is due, by its `id`.

    A network merges like parts, so here each has a label of its own, unless it is met already.
    """
    done, parts = Pipeline().tasks(mission).done, parts_of(mission)

    def is_met(part: Formula) -> bool:
        # The events of a shipment, and of a whole table, share one span.
        own = (each for each in done if not isinstance(part, Event) or part.name in each.text)
        return overlaps(part, [each.span for each in own], mission)

    met = [*filter(is_met, parts)]
    held = [mission.horizon(part) * is_demand(part) for part in parts]
    network = Pipeline().tasks(keeping(mission, met))
    due = (deadlines(network, unused_name(mission, n), steps) for n, steps in enumerate(held))
    return dict(zip(map(id, parts), map(sorted, due), strict=True))


def pruned(mission: Mission, kept: list[Formula]) -> Mission:
    """The mission without the top-level conjuncts that hold no kept part.

    It then finishes no later, which matters only to a machine that spans several steps or must
    accept. With one of those, nothing is dropped.
    """
    spared = {part.span for part in kept}

    def prune(formula: Formula) -> Formula:
        if not isinstance(formula, And) or formula.span in spared:
            return formula
        rest = [
            p for p in formula.parts if any(n.span in spared for n in through_tasks(p, mission))
        ]
        return replace(formula, parts=tuple(map(prune, rest))) if rest else formula

    if not all(len(m.states()) == 1 and m.is_optional() for m in mission.machines):
        return mission
    used = used_tasks(mission, [formula := prune(mission.formula)])
    tasks = {name: task for name, task in mission.tasks.items() if name in used}
    rules = [r for r in mission.rules if isinstance(r, StepRule | Machine) or r.task in used]
    return replace(mission, formula=formula, tasks=tasks, rules=tuple(rules))


def focused(mission: Mission, kept: list[Formula]) -> Mission:
    """As `keeping`, but quicker to solve. For a mission that has a plan with no part kept."""
    return keeping(pruned(mission, kept), kept)


def can_meet(mission: Mission, kept: list[Formula]) -> bool:
    """Whether `focused` has a plan. Most often it has one in which all that is left out holds."""
    eager, names = _left_out(pruned(mission, kept), kept, lambda _: TRUE)
    return has_plan(eager) or bool(names and has_plan(focused(mission, kept)))


def demanding(mission: Mission) -> list[Machine]:
    """The machines that a plan cannot leave unused."""
    return [rule for rule in mission.rules if isinstance(rule, Machine) and not rule.is_optional()]


def without(mission: Mission, machines: list[Machine]) -> Mission:
    """The mission with some machines taken out."""
    return replace(mission, rules=tuple(rule for rule in mission.rules if rule not in machines))


def beyond_parts(mission: Mission) -> tuple[list[Formula | Machine], str]:
    """The cause, when there is no plan even with every part left out."""
    bare = without(mission, machines := demanding(mission))

    def is_false(formula: Formula) -> bool:
        return not has_word(keeping(replace(bare, formula=formula), []))

    if not is_false(formula := mission.formula):
        if "batteries" in mission.features and not machines:
            return [], "a battery is flat before the mission can finish"
        return [*machines], "no run of the edit machine accepts when the mission finishes"
    # Down to the smallest formula that the mission cannot do without.
    while not isinstance(formula := mission.resolve(formula), Or) and (
        inner := next(filter(is_false, children(formula)), None)
    ):
        formula = inner
    why = "this formula is false on every word"
    if isinstance(formula, Window):
        why += f": its body does not fit in {plural(formula.closes - formula.opens + 1, 'step')}"
    return [formula], why
