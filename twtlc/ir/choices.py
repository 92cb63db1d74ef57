"""Task rules as choices whose flags guards can read."""

from twtlc.ir.automaton import Choice, Option
from twtlc.ir.base import times
from twtlc.ir.mission import Mission
from twtlc.ir.rules import LateRule, ReplaceRule


def task_choices(mission: Mission) -> dict[str, Choice]:
    """Each relaxable task's options: its replacements in order, then each lateness from 1 up.

    A lateness that several rules allow has the price of the cheapest.
    """
    taken = {*mission.propositions, *(mission.world.labels if mission.world else ())}

    def flag(name: str) -> str:
        while name in taken:
            name += "'"
        taken.add(name)
        return name

    choices = {}
    for task, rules in mission.task_rules.items():
        swaps = [rule for rule in rules if isinstance(rule, ReplaceRule)]
        delays = [rule for rule in rules if isinstance(rule, LateRule)]
        options = [
            Option(rule.text, flag(f"{task}'swap{n}"), rule.penalty)
            for n, rule in enumerate(swaps, 1)
        ]
        for late in range(1, max((rule.steps for rule in delays), default=0) + 1):
            best = min((rule for rule in delays if rule.steps >= late), key=lambda r: r.penalty)
            price = times(late, best.penalty)
            options.append(Option(best.text, flag(f"{task}'late{late}"), price, late))
        choices[task] = Choice(task, tuple(options))
    return choices
