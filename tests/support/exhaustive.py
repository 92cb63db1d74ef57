"""The semantics by brute force. It shares nothing with twtlc but the parsed mission."""

from fractions import Fraction
from functools import cache
from itertools import product

from twtlc.ir.formula import And, Constant, Hold, Label, Not, Or, Task, Then, Window, walk
from twtlc.ir.rules import LateRule, Machine, ReplaceRule, StepRule


def exact(number):
    return Fraction(str(number))


def horizon(f):
    match f:
        case Hold(d, _):
            return d
        case Window(_, _, b):
            return b
        case Not(body):
            return horizon(body)
        case And(parts) | Or(parts):
            return max(map(horizon, parts))
        case Then(parts):
            return sum(map(horizon, parts)) + len(parts) - 1
    return 0


def finish(f, word, t=0):
    """The step at which a formula without tasks finishes within `word`, or None."""
    if t >= len(word):
        return None
    match f:
        case Constant(value):
            return t if value else None
        case Label(name):
            return t if name in word[t] else None
        case Hold(d, body):
            return t + d if all(finish(body, word, s) == s for s in range(t, t + d + 1)) else None
        case Not(body):
            end = t + horizon(body)
            return end if end < len(word) and finish(body, word, t) is None else None
        case And(parts):
            ends = [finish(part, word, t) for part in parts]
            return None if None in ends else max(ends)
        case Or(parts):
            ends = [finish(part, word, t) for part in parts]
        case Window(body, a, b):
            ends = [finish(body, word, s) for s in range(t + a, t + b + 1)]
            ends = [end for end in ends if end is not None and end <= t + b]
        case Then(parts):
            for part in parts:
                if (end := finish(part, word, t)) is None:
                    return None
                t = end + 1
            return end
    return min((end for end in ends if end is not None), default=None)


def variants(mission):
    """Each formula that the task rules can make, with its penalty."""
    options = {name: [(None, 0, 0)] for name in mission.tasks}
    for rule in mission.rules:
        if isinstance(rule, ReplaceRule):
            options[rule.task].append((rule.formula, 0, exact(rule.penalty)))
        elif isinstance(rule, LateRule):
            lateness = range(1, rule.steps + 1)
            options[rule.task] += [(None, j, j * exact(rule.penalty)) for j in lateness]

    def inline(f, picks):
        match f:
            case Task(name):
                other, late, _ = picks[name]
                body = inline(other or mission.tasks[name], picks)
                return Window(body.body, body.opens, body.closes + late) if late else body
            case And(parts) | Or(parts) | Then(parts):
                return type(f)(tuple(inline(part, picks) for part in parts))
            case Not(body):
                return Not(inline(body, picks))
            case Window(body, a, b):
                return Window(inline(body, picks), a, b)
        return f

    return [
        (inline(mission.formula, dict(zip(options, picks, strict=True))), sum(p[2] for p in picks))
        for picks in product(*options.values())
    ]


class Editor:
    """Every way in which the step rules and machines can edit one letter."""

    def __init__(self, mission):
        self.rules = [rule for rule in mission.rules if isinstance(rule, StepRule | Machine)]
        self.start = tuple(r.start if isinstance(r, Machine) else (0, 0) for r in self.rules)
        self.step = cache(self._step)

    def accepts(self, modes):
        return all(
            mode in rule.accept if isinstance(rule, Machine) else mode[0] == 0
            for rule, mode in zip(self.rules, modes, strict=True)
        )

    def _options(self, rule, mode, letter):
        if isinstance(rule, Machine):
            for edit in rule.edits:
                if edit.source == mode and finish(edit.when, [letter]) == 0:
                    yield edit.target, edit.credit, exact(edit.penalty)
            return
        position, used = mode
        if not position:
            yield mode, (), 0
            used += rule.limit is not None
        if used <= (rule.limit or 0) and finish(rule.when[position], [letter]) == 0:
            price = 0 if position else exact(rule.penalty)
            yield ((position + 1) % len(rule.when), used), rule.credit[position], price

    def _step(self, modes, letter):
        found = set()
        options = [self._options(*pair, letter) for pair in zip(self.rules, modes, strict=True)]
        for picks in product(*options):
            on = {x.label for _, credit, _ in picks for x in credit if x.positive}
            off = {x.label for _, credit, _ in picks for x in credit if not x.positive}
            if not on & off:
                after = tuple(mode for mode, _, _ in picks)
                found.add((after, (letter | on) - off, sum(price for _, _, price in picks)))
        return found


def cheapest_reading(mission, word):
    """The least revision cost of a word and then its earliest finish, or None."""
    editor, formulas, found = Editor(mission), variants(mission), []
    states = {((), editor.start, 0)}
    for step, letter in enumerate(word):
        states = {
            ((*prefix, credited), after, paid + price)
            for prefix, modes, paid in states
            for after, credited, price in editor.step(modes, frozenset(letter))
        }
        found += [
            (paid + price, step)
            for prefix, modes, paid in states
            for formula, price in formulas
            if editor.accepts(modes) and finish(formula, prefix) == step
        ]
    return min(found, default=None)


def _front(pairs):
    front = []
    for revision, control in sorted(pairs):
        if not front or control < front[-1][1]:
            front.append((revision, control))
    return front


def frontier(mission):
    """Every Pareto-optimal (revision cost, control cost), by trying all that the team can do."""
    world, editor, formulas = mission.world, Editor(mission), variants(mission)
    read = {x.name for f, _ in formulas for x in walk(f) if isinstance(x, Label)}

    def robot_steps(place, short):
        if short:  # On an edge to `place`: go on, or wait at its very end.
            return [((place, short - 1), 0), ((place, max(short - 1, 1)), 0)]
        edges = [edge for edge in world.edges if edge.source == place]
        leave = [
            ((e.target, s), exact(e.cost)) for e in edges for s in {e.time - 1 or 1, e.time - 1}
        ]
        return [((place, 0), 0), *leave]

    @cache
    def team_steps(team):
        best = {}
        for picks in product(*(robot_steps(*robot) for robot in team)):
            after, cost = tuple(sorted(robot for robot, _ in picks)), sum(c for _, c in picks)
            best[after] = min(best.get(after, cost), cost)
        return best

    @cache
    def letter(team):
        standing = {place for place, short in team if not short}
        return frozenset(x for x, places in world.labels.items() if standing & set(places))

    @cache
    def status(prefix):
        """The cheapest formula that finishes just now, and whether any has yet to finish."""
        ends = [(finish(f, prefix), horizon(f), price) for f, price in formulas]
        now = [price for end, _, price in ends if end == len(prefix) - 1]
        return min(now, default=None), any(e is None and h >= len(prefix) for e, h, _ in ends)

    found = []
    states = {((), editor.start, tuple(sorted((place, 0) for place in mission.starts))): [(0, 0)]}
    while states:
        edited = {}
        for (prefix, modes, team), costs in states.items():
            for after, credited, price in editor.step(modes, letter(team)):
                key = (*prefix, credited & read), after, team
                edited.setdefault(key, []).extend((r + price, c) for r, c in costs)
        states = {}
        for (prefix, modes, team), costs in edited.items():
            price, goes_on = status(prefix)
            if price is not None and editor.accepts(modes):
                found = _front(found + [(r + price, c) for r, c in costs])
            # Costs only grow, so what a finished plan already beats can be left.
            costs = [(r, c) for r, c in _front(costs) if all(r < a or c < b for a, b in found)]
            for after, cost in team_steps(team).items() if goes_on and costs else ():
                states.setdefault((prefix, modes, after), []).extend(
                    (r, c + cost) for r, c in costs
                )
    return found


def optimum(mission, front=None):
    """The least cost, or None if there is no plan."""
    front = frontier(mission) if front is None else front
    costs = [control + exact(mission.weight) * revision for revision, control in front]
    return float(min(costs)) if costs else None
