"""Reasons that counting shows: too few robots, too little room, or too far to go."""

from collections.abc import Iterator
from itertools import combinations
from math import inf

from twtlc.analysis.parts import is_demand, outer_formulas
from twtlc.encodings.letters import required_labels
from twtlc.graphs.fleet import Fleet
from twtlc.ir.formula import (
    Always,
    And,
    By,
    Count,
    Formula,
    Hold,
    Or,
    Task,
    Then,
    Window,
    children,
    is_condition,
)
from twtlc.ir.mission import Mission
from twtlc.ir.rules import LateRule, ReplaceRule
from twtlc.ir.text import listed, plural, quote, show
from twtlc.syntax.counts import label_of
from twtlc.syntax.possible import Possible


def _needed(part: Formula, *, positive: bool = True) -> list[str]:
    """The propositions that must be true, or false, on each step of a part."""
    condition = part.body if isinstance(part, Hold) else part
    return required_labels(condition, positive=positive) if is_condition(condition) else []


def never(mission: Mission, part: Formula) -> Iterator[str]:
    """Why the team could not meet a part, however long it had."""
    possible = Possible(mission, walks=False)
    if isinstance(part, By) and not mission.doers(part):
        yield f"no robot has the trait `{quote(part.trait or '')}`"
    for name in _needed(part):
        if isinstance(mission.proposition(name), Count) and (why := possible.why_not(name)):
            yield f"the team can never meet `{name}`: {why}"


def too_far(fleet: Fleet, part: Formula) -> Iterator[str]:
    """Why robots cannot get to what a part needs, or not in time."""
    mission = fleet.mission
    job = part if isinstance(part, By) else None
    for demand in demands_in(job.body, mission) if job else [part]:
        deadline, duration = deadline_of(mission, demand), mission.horizon(demand)
        for name in _needed(demand):
            if mission.past and fleet.known(name).any():
                continue
            for places, trait, least in mission.demands(name):
                if job:
                    trait, least = job.trait, len(mission.doers(job)) if job.every else 1
                label = quote(label_of(mission.proposition(name)))
                steps = sorted(_steps_to(fleet, places, trait))
                if not places:
                    yield f"nothing leads to {label}: no open place has that label"
                elif least and len(steps) >= least:
                    yield from _late(
                        label, steps, trait, least, deadline - fleet.now, duration, fleet
                    )
    deadline = deadline_of(mission, part)
    for name in _needed(part, positive=False) if deadline == mission.horizon(part) else ():
        if fleet.known(name)[0] and isinstance(mission.proposition(name), Count):
            yield f"`{name}` is true at the start, and must be false from step 0"
        elif fleet.known(name)[0]:
            yield f"a robot starts at {quote(name)}, which must be clear from step 0"


def _late(
    label: str,
    steps: list[float],
    trait: str | None,
    least: int,
    left: int,
    held: int,
    fleet: Fleet,
) -> Iterator[str]:
    having = "" if trait is None else f" with the trait {quote(trait)}"
    named = [quote(r.name) for r in fleet.mission.robots if r.name == trait and len(steps) == 1]
    if steps[0] == inf and named:
        yield f"{named[0]} cannot reach {label}"
    elif steps[0] == inf:
        yield f"no robot{having} can reach {label}" if having else f"nothing leads to {label}"
    elif (far := steps[least - 1]) == inf:
        can = plural(steps.index(inf), "robot")
        yield f"{label} needs {least:,} robots{having}, and only {can} can reach it"
    elif far + held > left:
        nearest = "nearest robot" if least == 1 else f"last of the {least:,} nearest robots"
        who = named[0] if named else f"the {nearest}{having}"
        when = f"at step {fleet.now:,}, " if fleet.now else ""
        hold = f" and must be held for {held} more" if held else ""
        distance = f"{when}{label} is {plural(int(far), 'step')} from {who}{hold}"
        yield f"{distance}, but the window closes at step {left + fleet.now}"


def _steps_to(fleet: Fleet, places: tuple[str, ...], trait: str | None) -> Iterator[float]:
    """How far each robot with a trait is from the nearest of some places."""
    for squad in fleet.squads([trait] if trait is not None else []):
        if squad.has(trait):
            steps = squad.graph.backwards.times(fleet.numbers(places))
            yield from (float(steps[fleet.starts[member]]) for member in squad.members)


def demands_in(formula: Formula, mission: Mission) -> Iterator[Formula]:
    """The demands that `formula` cannot finish without."""
    stack = [formula]
    while stack:
        node = stack.pop()
        if isinstance(node, Task):
            replaced = len(mission.meanings(node)) > 1
            stack += [] if replaced else [mission.tasks[node.name]]
        elif is_demand(node):
            yield node
        elif not isinstance(node, Or):
            stack += reversed(children(node))


def deadline_of(mission: Mission, part: Formula) -> int:
    """The last step by which `part` must finish to be of use; in an `always`, the first time."""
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
        elif isinstance(formula, Always):
            stack.append((formula.body, start + formula.opens, end))
        else:
            for child in children(formula):
                stack.append((child, start, end))
                start += mission.horizon(child) + 1 if isinstance(formula, Then) else 0
    return latest


def too_many(mission: Mission, conflict: list[Formula]) -> Iterator[str]:
    """Why parts that hold at one step take more robots than there are."""
    wanted = {id(part) for part in conflict}
    groups = [mission.flatten(f, And) for f in outer_formulas(mission) if isinstance(f, And)]
    if len(conflict) > 1 and not any(wanted <= set(map(id, group)) for group in groups):
        return
    names = list(dict.fromkeys(name for part in conflict for name in _needed(part)))
    demands = {name: mission.demands(name) for name in names}
    for trait in dict.fromkeys([*(each[0].trait for each in demands.values()), None]):
        counted = [name for name in names if trait in (None, demands[name][0].trait)]
        places = [{p for demand in demands[name] for p in demand.places} for name in counted]
        needed = sum(demand.least for name in counted for demand in demands[name])
        robots = [robot for robot in mission.robots if robot.has(trait)]
        apart = all(a.isdisjoint(b) for a, b in combinations(places, 2))
        if apart and needed > len(robots) > 0:
            what = listed([show(mission.proposition(name)) for name in counted])
            having = "" if trait is None else f" with the trait {quote(trait)}"
            have = "is 1" if len(robots) == 1 else f"are {len(robots):,}"
            if robots[0].name == trait and not robots[1:]:
                yield f"{what} need {quote(trait)} in several places at once"
            yield f"{what} need {needed:,} robots{having} at once, and there {have}"
