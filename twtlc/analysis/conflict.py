"""The smallest set of a mission's parts that cannot hold together, and the plain reason.

A part is left out by letting the planner choose, step by step and for free, whether it holds.
Putting `true` in its place would not do: the phase would finish at once and bring the later
deadlines forward, so leaving a part out could make the mission harder.
"""

from collections.abc import Iterator
from functools import partial
from itertools import combinations

from msgspec.structs import replace

from twtlc.analysis.parts import has_plan, outer_formulas, parts_of, rewritten, unused_name
from twtlc.checker.words import Judge
from twtlc.encodings.letters import required_labels
from twtlc.graphs.roadmap import earliest_steps
from twtlc.ir.formula import (
    TRUE,
    And,
    Formula,
    Hold,
    Label,
    Literal,
    Or,
    Task,
    Then,
    Window,
    children,
    is_condition,
)
from twtlc.ir.mission import Mission
from twtlc.ir.rules import LateRule, Machine, ReplaceRule, StepRule
from twtlc.ir.text import listed, plural, quote


def keeping(mission: Mission, kept: list[Formula]) -> Mission:
    """The mission with every part but those `kept` left out."""
    world, spared = mission.need_world(), {id(part) for part in kept}
    free = {
        unused_name(mission, n): p for n, p in enumerate(parts_of(mission)) if id(p) not in spared
    }

    def freed(name: str, part: Formula) -> Formula:
        return Hold(mission.horizon(part), Label(name))

    loose = rewritten(mission, {id(part): partial(freed, name) for name, part in free.items()})
    rules = [StepRule(((Literal(name),),), (TRUE,), 0.0, text=name) for name in free]
    labels = world.labels | dict.fromkeys(free, ())
    return replace(loose, rules=(*mission.rules, *rules), world=replace(world, labels=labels))


def _on_no_word(mission: Mission) -> bool:
    return not Judge(mission).can_satisfy([])


def _demanding(mission: Mission) -> list[Machine]:
    return [rule for rule in mission.rules if isinstance(rule, Machine) and not rule.is_optional()]


def _without(mission: Mission, machines: list[Machine]) -> Mission:
    return replace(mission, rules=tuple(rule for rule in mission.rules if rule not in machines))


def beyond_parts(mission: Mission) -> tuple[list[Formula | Machine], str]:
    """The cause, when there is no plan even with every part left out."""
    bare = _without(mission, machines := _demanding(mission))

    def is_false(formula: Formula) -> bool:
        return _on_no_word(keeping(replace(bare, formula=formula), []))

    if not is_false(formula := mission.formula):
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


def reason(mission: Mission, conflict: list[Formula]) -> tuple[list[Formula | Machine], str]:
    """The parts in `conflict` with any machines to blame, and why, as plainly as can be proved."""
    machines = _demanding(mission)
    if machines and has_plan(keeping(_without(mission, machines), conflict)):
        return [*conflict, *machines], "the edit machine rules out every plan that meets this"
    if _on_no_word(keeping(_without(mission, machines), conflict)):
        return [*conflict], "this formula is false on every word"
    why = next(_too_far(mission, conflict[0]), None) if len(conflict) == 1 else None
    if why := why or _too_many(mission, conflict):
        return [*conflict], why + ", and no rule makes up for it" * bool(mission.rules)
    if len(conflict) == 1:
        return [*conflict], "the team cannot meet this part when it is due"
    return [*conflict], "the team can meet any fewer of these parts, but not all"


def _needed(part: Formula, *, positive: bool = True) -> list[str]:
    """The labels that must be present, or absent, on each step of a part."""
    condition = part.body if isinstance(part, Hold) else part
    return required_labels(condition, positive=positive) if is_condition(condition) else []


def _too_far(mission: Mission, part: Formula) -> Iterator[str]:
    world = mission.need_world()
    reach = earliest_steps(world, mission.starts, {})
    deadline, duration = _deadline(mission, part), mission.horizon(part)
    for label in _needed(part):
        steps = min((reach[place] for place in world.labels[label] if place in reach), default=None)
        if not world.labels[label]:
            yield f"nothing leads to {quote(label)}: no open place has that label"
        elif steps is None:
            yield f"nothing leads to {quote(label)}"
        elif steps + duration > deadline:
            held = f" and must be held for {duration} more" if duration else ""
            far = f"{quote(label)} is {plural(steps, 'step')} from the nearest robot{held}"
            yield f"{far}, but the window closes at step {deadline}"
    for label in _needed(part, positive=False) if deadline == duration else ():
        if set(world.labels[label]) & set(mission.starts):
            yield f"a robot starts at {quote(label)}, which must be clear from step 0"


def _deadline(mission: Mission, part: Formula) -> int:
    """The last step at which `part` can be of use."""
    latest, stack = 0, [(mission.formula, 0, mission.horizon())]
    while stack:
        formula, start, end = stack.pop()
        end = min(end, start + mission.horizon(formula))
        if formula is part:
            latest = max(latest, end)
        elif isinstance(formula, Task):
            rules = mission.task_rules.get(formula.name, [])
            late = max((rule.steps for rule in rules if isinstance(rule, LateRule)), default=0)
            stack.append((mission.tasks[formula.name], start + late, end))
            stack += [(rule.formula, start, end) for rule in rules if isinstance(rule, ReplaceRule)]
        elif isinstance(formula, Window):
            stack.append((formula.body, end, end))
        else:
            for child in children(formula):
                stack.append((child, start, end))
                start += mission.horizon(child) + 1 if isinstance(formula, Then) else 0
    return latest


def _too_many(mission: Mission, conflict: list[Formula]) -> str | None:
    world, wanted = mission.need_world(), {id(part) for part in conflict}
    groups = [mission.flatten(f, And) for f in outer_formulas(mission) if isinstance(f, And)]
    labels = list(dict.fromkeys(label for part in conflict for label in _needed(part)))
    together = len(conflict) == 1 or any(wanted <= set(map(id, group)) for group in groups)
    apart = all(not {*world.labels[a]} & {*world.labels[b]} for a, b in combinations(labels, 2))
    if not (together and apart and len(labels) > (robots := len(mission.starts))):
        return None
    have = "is 1" if robots == 1 else f"are {robots}"
    return f"{listed([*map(quote, labels)])} need {len(labels)} robots at once, and there {have}"
