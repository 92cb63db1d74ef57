"""What formulas and rules mean, for the brute force.

`finish` is the definition, word for word. `after` reads one letter at a time, so that a search
need not remember whole words; a test holds it to `finish`.
"""

from fractions import Fraction
from functools import cache, lru_cache
from itertools import product

from tests.support.floor import crew, exact
from twtlc.ir.formula import (
    Always,
    And,
    By,
    Constant,
    Count,
    Event,
    Hold,
    Label,
    Not,
    Or,
    Task,
    Then,
    While,
    Window,
)
from twtlc.ir.rules import LateRule, Machine, ReplaceRule, StepRule

DONE, FAILED = "done", "failed"


def horizon(f):
    match f:
        case Hold(d, _):
            return d
        case Window(_, _, b):
            return b
        case Always(body, _, b):
            return b + horizon(body)
        case Not(body) | While(body, _):
            return horizon(body)
        case And(parts) | Or(parts):
            return max(map(horizon, parts))
        case Then(parts):
            return sum(map(horizon, parts)) + len(parts) - 1
    return 0


def finish(f, word, t=0):
    """The step at which a formula without tasks or `by` finishes within `word`, or None."""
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
        case While(body, condition):
            end = finish(body, word, t)
            return end if end is None else finish(Hold(end - t, condition), word, t)
        case And(parts):
            ends = [finish(part, word, t) for part in parts]
            return None if None in ends else max(ends)
        case Always(body, a, b):
            ends = [finish(body, word, s) for s in range(t + a, t + b + 1)]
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


def duty(f):
    """A formula without tasks or `by` as nested tuples, which `after` reads."""
    match f:
        case Constant(value):
            return ("constant", value)
        case Label(name):
            return ("label", name)
        case Hold(d, body):
            return ("hold", d, duty(body))
        case Not(body):
            return ("not", horizon(body), duty(body))
        case While(body, condition):
            return ("while", duty(body), duty(condition))
        case And(parts) | Or(parts):
            return ("and" if isinstance(f, And) else "or", frozenset(map(duty, parts)))
        case Then(parts):
            rest = parts[1:]
            return ("then", duty(parts[0]), duty(Then(rest))) if rest else duty(parts[0])
    body = duty(f.body)
    starts = frozenset(("in", s, body) if s else body for s in range(f.opens, f.closes + 1))
    return ("and", starts) if isinstance(f, Always) else ("within", f.closes, ("or", starts))


@lru_cache(maxsize=200_000)
def after(todo, letter):
    """DONE if a duty finishes on this letter, FAILED if it never can, or else what is left."""
    match todo:
        case "constant", value:
            return DONE if value else FAILED
        case "label", name:
            return DONE if name in letter else FAILED
        case "in", steps, body:
            return ("in", steps - 1, body) if steps > 1 else body
        case "hold", d, condition:
            if after(condition, letter) == FAILED:
                return FAILED
            return ("hold", d - 1, condition) if d else DONE
        case "not", steps, body:
            if (left := after(body, letter)) == DONE:
                return FAILED
            return ("not", steps - 1, left) if steps else DONE
        case "while", body, condition:
            left = FAILED if after(condition, letter) == FAILED else after(body, letter)
            return left if left in (DONE, FAILED) else ("while", left, condition)
        case "within", steps, body:
            if (left := after(body, letter)) in (DONE, FAILED):
                return left
            return ("within", steps - 1, left) if steps else FAILED
        case "then", first, rest:
            left = after(first, letter)
            return rest if left == DONE else FAILED if left == FAILED else ("then", left, rest)
        case "and" | "or" as join, parts:
            decisive, neutral = (FAILED, DONE) if join == "and" else (DONE, FAILED)
            left = frozenset(after(part, letter) for part in parts) - {neutral}
            return decisive if decisive in left else (join, left) if left else neutral
    assert todo == FAILED, todo
    return FAILED


def _rebuilt(f, change):
    match f:
        case And(parts) | Or(parts) | Then(parts):
            return type(f)(tuple(map(change, parts)))
        case Not(body):
            return Not(change(body))
        case Hold(d, body):
            return Hold(d, change(body))
        case Window(body, a, b) | Always(body, a, b):
            return type(f)(change(body), a, b)
        case While(body, condition):
            return While(change(body), change(condition))
        case By(body, every, trait):
            return By(change(body), every, trait)
    return f


def _later(f, steps):
    match f:
        case Window(body, a, b):
            return Window(body, a, b + steps)
        case And() | Or() | By() | While():
            return _rebuilt(f, lambda part: _later(part, steps))
    return f


def _without_by(f, team, doer=None):
    match f:
        case By(body, every, trait):
            parts = [_without_by(body, team, r.name) for r in team if trait in r.traits]
            return (And if every else Or)(tuple(parts)) if parts else Constant(every)
        case Event(name, action, shipment) if doer:
            return Event(f"{doer} {name}", action, shipment, doer)
        case Label(name) if doer:
            return Count(f"{doer} at {name}", name, 1, doer)
    return _rebuilt(f, lambda part: _without_by(part, team, doer))


def variants(mission):
    """Each formula that the task rules can make, without tasks or `by`, and its penalty."""
    return [(formula, price) for _, formula, price in revisions(mission)]


def revisions(mission):
    """The `variants`, each after its picks: for every task, the number of its replacement, or 0
    for none, and its lateness.
    """
    meanings = {name: [task] for name, task in mission.tasks.items()}
    options = {name: [((0, 0), Fraction(0))] for name in mission.tasks}
    for rule in mission.rules:
        if isinstance(rule, ReplaceRule):
            options[rule.task].append(((len(meanings[rule.task]), 0), exact(rule.penalty)))
            meanings[rule.task].append(rule.formula)
        elif isinstance(rule, LateRule):
            lateness = range(1, rule.steps + 1)
            options[rule.task] += [((0, j), j * exact(rule.penalty)) for j in lateness]

    def inline(f, picks):
        if isinstance(f, Task):
            meaning, late = picks[f.name]
            return _later(inline(meanings[f.name][meaning], picks), late)
        return _rebuilt(f, lambda part: inline(part, picks))

    team, found = crew(mission), []
    for priced in product(*options.values()):
        picks = {name: pick for name, (pick, _) in zip(options, priced, strict=True)}
        formula = _without_by(inline(mission.formula, picks), team)
        found.append((picks, formula, sum(price for _, price in priced)))
    return found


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
