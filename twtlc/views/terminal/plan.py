"""A plan for people: what it costs, what it gives up, who goes where, and what is seen when."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator

from twtlc.ir.base import number
from twtlc.ir.grid import cell_of
from twtlc.ir.mission import Mission
from twtlc.ir.plan import Plan
from twtlc.ir.routes import Move, Robot
from twtlc.ir.text import listed, plural, shorten
from twtlc.views.terminal.layout import WIDTH, given_up, lines, table

_COLUMNS = 72
_MOST_ROWS = 40


def describe_plan(plan: Plan, mission: Mission) -> str:
    """The whole plan, short enough to read however large the team."""
    if plan.status == "infeasible":
        return "infeasible: no plan exists"
    if plan.cost is None or plan.robots is None or plan.finish is None:
        return "unknown: the search stopped before it found a plan"
    head = f"{plan.status}: cost {number(plan.cost)}"
    if plan.revision_cost:
        revision = f"{number(mission.weight)} × revision {number(plan.revision_cost)}"
        head += f" = control {number(plan.control_cost or 0)} + {revision}"
    text = [f"{head}, finishing at step {plan.finish}"]
    if plan.status == "feasible":
        bound = f"no plan costs less than {plan.bound:.6g}" if plan.bound else "no bound is known"
        text.append(f"not proven best: {bound}")
    if plan.relaxations:
        text += ["", "given up", *given_up(plan.relaxations)]
    text += ["", "routes (place@steps)", *_routes(plan.robots, plan.finish, mission)]
    return lines([*text, "", *_timeline(plan, mission)])


def _routes(robots: Collection[Robot], finish: int, mission: Mission) -> Iterator[str]:
    groups: dict[tuple[Move, ...], list[Robot]] = defaultdict(list)
    for robot in robots:
        if robot.moves:
            groups[robot.moves].append(robot)
    labelled = mission.need_world().letters(mission.labels)
    names = [_names(group) for group in groups.values()]
    margin = max(map(len, names), default=0)
    for name, group in zip(names, groups.values(), strict=True):
        line = f"  {name:{margin}} "
        for word in _stops(group[0], finish, labelled, mission):
            if len(line) + len(word) >= WIDTH and line.strip():
                yield line
                line = " " * (margin + 3)
            line += f" {word}"
        yield line
    if idle := Counter(robot.start for robot in robots if not robot.moves):
        where = [f"{count} at {_place(place, mission)}" for place, count in idle.items()]
        moves = "never moves" if idle.total() == 1 else "never move"
        yield shorten(f"  {plural(idle.total(), 'robot')} {moves}: {listed(where)}", 2 * WIDTH)


def _names(group: list[Robot]) -> str:
    if len(group) > 3:
        return f"{group[0].name} and {len(group) - 1} more"
    return ", ".join(robot.name for robot in group)


def _place(place: str, mission: Mission) -> str:
    is_cell = mission.need_world().grid and cell_of(place)
    return f"({place})" if is_cell else shorten(place, 40)


def _stops(robot: Robot, finish: int, labelled: Collection[str], mission: Mission) -> Iterator[str]:
    """Each stay. A long stretch of places that the robot only passes is counted instead."""
    stays = robot.stays(finish)
    passed: list[str] = []
    for index, (place, first, last) in enumerate(stays):
        steps = f"{first}–{last}" if last > first else first
        stop = f"{'→ ' * bool(index)}{_place(place, mission)}@{steps}"
        if first == last and place not in labelled and 0 < index < len(stays) - 1:
            passed.append(stop)
            continue
        yield from passed if len(passed) < 3 else [f"→ [{len(passed)} places]"]
        yield stop
        passed = []
    if len(stays) <= len(robot.moves):
        yield f"→ on the way to {_place(robot.moves[-1].target, mission)}"


def _timeline(plan: Plan, mission: Mission) -> list[str]:
    """A row for each label that is seen and each rule that is used."""
    word = plan.word or ()
    seen: dict[str, list[int]] = {label: [] for label in mission.labels}
    for step, letter in enumerate(word):
        for label in letter:
            if label in seen:
                seen[label].append(step)
    rows = [(label, "█", steps) for label, steps in seen.items() if steps]
    rows += [(used.rule, "+", list(used.steps)) for used in plan.relaxations or () if used.steps]
    if not rows:
        return []
    per_column, width = -(-len(word) // _COLUMNS), 2 if len(word) <= _COLUMNS // 2 else 1
    columns, every = -(-len(word) // per_column), 10 // width
    ruler = "".join(f"{c * per_column:<{every * width}}" for c in range(0, columns, every))
    drawn = [["step" if per_column == 1 else f"step (×{per_column})", ruler]]
    for name, mark, steps in rows[:_MOST_ROWS]:
        marked = {step // per_column for step in steps}
        cells = (mark * width if c in marked else "·".ljust(width) for c in range(columns))
        drawn.append([f"  {shorten(name, 24)}", "".join(cells)])
    more = [f"  and {len(rows) - _MOST_ROWS} more rows; --json has them all"]
    return table(drawn) + more * (len(rows) > _MOST_ROWS)
