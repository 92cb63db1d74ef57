"""What was given up, in the user's words."""

from collections.abc import Iterable
from itertools import groupby

from twtlc.ir.counts import count_named
from twtlc.ir.formula import Constant, Formula, Label, Literal, Not
from twtlc.ir.rules import Edit, LateRule, Machine, ReplaceRule, StepRule
from twtlc.ir.text import listed, plural, quote, show


def describe_steps(steps: Iterable[int]) -> str:
    """`step 4`, or `steps 1, 4 to 6 and 9`."""
    runs = [[s for _, s in run] for _, run in groupby(enumerate(steps), lambda p: p[1] - p[0])]
    texts = [f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    return f"{'steps' if sum(map(len, runs)) > 1 else 'step'} {listed(texts)}"


def condition_of(literal: Literal) -> Formula:
    """A literal as a condition to show, in which a count is spelt as one."""
    proposition = count_named(literal.label) or Label(literal.label)
    return proposition if literal.positive else Not(proposition)


def describe_edits(rule: StepRule | Machine, edits: dict[int, Edit]) -> str:
    """What a step rule or a machine did, given its edits by step."""
    when = describe_steps(edits)
    if isinstance(rule, StepRule) and rule.text.count("->") == 1:
        wanted, given = (side.strip() for side in rule.text.split("->"))
        if all(isinstance(condition, Constant) for condition in rule.when):
            return f"{wanted} was waived at {when}"
        return f"{given} stood in for {wanted} at {when}"
    credits = dict.fromkeys(show(condition_of(each)) for e in edits.values() for each in e.credit)
    return f"{rule.text} {f'credited {listed([*credits])}' if credits else 'charged'} at {when}"


def describe_task(rule: ReplaceRule | LateRule, late: int) -> str:
    """What a task rule did."""
    task = quote(rule.task)
    if isinstance(rule, LateRule):
        return f"{task} finished {plural(late, 'step')} late"
    if isinstance(rule.formula, Constant) and rule.formula.value:
        return f"{task} was dropped"
    return f"{task} was replaced by {show(rule.formula)}"
