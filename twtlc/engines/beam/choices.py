"""Task rules as weights on transitions, in place of the flags that guards read.

If one automaton alone reads a task's flags, the choice is put off until a guard depends on it: a
state also holds the options that are still open, and a transition pays what it adds to the
cheapest of them. A task that several automata read becomes an edit machine, which chooses at step
0 and credits the flags from then on.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import accumulate, pairwise, product
from typing import NamedTuple

from twtlc.automata.conditions import with_values
from twtlc.ir.automaton import Automata, Automaton, Choice, Guard
from twtlc.ir.formula import FALSE, Formula, Literal
from twtlc.ir.rules import Edit, Machine
from twtlc.limits import require, tick


class Arc(NamedTuple):
    """A transition. State 0 accepts, and state 1 is the start."""

    source: int
    target: int
    condition: int
    penalty: float


class WeightedAutomaton(NamedTuple):
    """An automaton that reads no flags of its own."""

    size: int
    arcs: list[Arc]
    conditions: list[Formula]


class _Open(NamedTuple):
    """Options that are still open: some replacements, and a range of lateness from 0 up."""

    swaps: frozenset[int]
    least: int
    most: int


class _Task:
    def __init__(self, choice: Choice) -> None:
        self._swaps = [option for option in choice.options if not option.late]
        delays = sorted((o for o in choice.options if o.late), key=lambda option: option.late)
        self._prices = [0.0, *(option.penalty for option in delays)]
        self.rising = self._prices == list(accumulate(self._prices, max))
        self.rising &= all(a.late < b.late for a, b in pairwise(delays))
        self._swap_of = {option.flag: n for n, option in enumerate(self._swaps)}
        self._delay_of = {option.flag: n for n, option in enumerate(delays, 1)}
        self.everything = _Open(frozenset(range(len(self._swaps))), 0, len(delays))

    def price(self, options: _Open) -> float:
        own = [self._prices[options.least]] if options.least <= options.most else []
        return min([*own, *(self._swaps[n].penalty for n in options.swaps)])

    def split(self, options: _Open, flags: Sequence[str]) -> Iterator[tuple[_Open, set[str]]]:
        """The parts of `options` that agree on some flags, each with those that are true."""
        swaps, least, most = options
        for flag in flags:
            if (n := self._swap_of.get(flag)) in swaps:
                swaps -= {n}
                yield _Open(frozenset([n]), 1, 0), {flag}
        delays = {flag: self._delay_of[flag] for flag in flags if flag in self._delay_of}
        cuts = sorted({0, *delays.values()})
        for first, end in pairwise([*cuts, most + 1 + cuts[-1]]):
            low, high, own = max(first, least), min(end - 1, most), frozenset() if first else swaps
            if own or low <= high:
                part = _Open(own, low, high) if low <= high else _Open(own, 1, 0)
                yield part, {flag for flag, n in delays.items() if n <= first}


_Way = tuple[dict[_Task, _Open], frozenset[str], float]
"""The options left open, the flags that are true, and the penalty."""


def without_flags(artifact: Automata) -> tuple[list[WeightedAutomaton], list[Machine]]:
    """An artifact's automata and machines, with its task rules built into them."""
    owners = {o.flag: n for n, choice in enumerate(artifact.choices) for o in choice.options}
    readers: Counter[int] = Counter()
    for automaton in artifact.automata:
        guards = {transition.guard for transition in automaton.transitions}
        readers.update({owners[x.label] for g in guards for x in g.literals if x.label in owners})
    tasks = {n: _Task(artifact.choices[n]) for n in sorted(readers) if readers[n] == 1}
    tasks = {n: task for n, task in tasks.items() if task.rising}
    own = {flag: tasks[n] for flag, n in owners.items() if n in tasks}
    shared = [_machine(artifact.choices[n]) for n in sorted(readers) if n not in tasks]
    weighted = [_unfolded(each, own) if own else _numbered(each) for each in artifact.automata]
    return weighted, [*artifact.machines, *shared]


def _machine(choice: Choice) -> Machine:
    require("states", len(choice.options) ** 2, f"the options of {choice.task} are many")
    edits = [Edit("open", "kept"), Edit("kept", "kept")]
    for option in choice.options:
        credit = tuple(map(Literal, choice.flags(option)))
        edits.append(Edit("open", f"={option.flag}", credit=credit, penalty=option.penalty))
        edits.append(Edit(f"={option.flag}", f"={option.flag}", credit=credit))
    states = tuple(dict.fromkeys(["open", *(edit.target for edit in edits)]))
    return Machine("open", states, tuple(edits), text=choice.task)


def _numbered(automaton: Automaton) -> WeightedAutomaton:
    """An automaton as it is, without the states that nothing leads to."""
    leaving, queue, arcs = automaton.leaving(), [automaton.accept, automaton.start], []
    numbers = {automaton.accept: 0, automaton.start: 1}
    guards: dict[Guard, int] = {}
    for source, state in enumerate(queue):
        for edge in leaving[state]:
            if edge.target not in numbers:
                numbers[edge.target] = len(queue)
                queue.append(edge.target)
            condition = guards.setdefault(edge.guard, len(guards))
            arcs.append(Arc(source, numbers[edge.target], condition, edge.penalty))
    return WeightedAutomaton(len(queue), arcs, [guard.condition for guard in guards])


def _unfolded(automaton: Automaton, tasks: dict[str, _Task]) -> WeightedAutomaton:
    """An automaton times the options that are still open, of the tasks that it can still read."""
    conditions: dict[Formula, int] = {}

    @cache
    def flags_of(guard: Guard) -> dict[_Task, list[str]]:
        found: dict[_Task, list[str]] = {}
        for flag in sorted({x.label for x in guard.literals if x.label in tasks}):
            found.setdefault(tasks[flag], []).append(flag)
        return found

    @cache
    def rest(guard: Guard, true: frozenset[str]) -> int | None:
        values = {flag: flag in true for flags in flags_of(guard).values() for flag in flags}
        condition = with_values(guard.condition, values)
        return None if condition == FALSE else conditions.setdefault(condition, len(conditions))

    leaving, ahead = automaton.leaving(), dict[int, set[_Task]]()
    for state in automaton.backwards():
        parts = [each for t in leaving[state] for each in (flags_of(t.guard), ahead[t.target])]
        ahead[state] = set().union(*parts)
    nothing: frozenset[tuple[_Task, _Open]] = frozenset()
    queue, none = [(automaton.accept, nothing), (automaton.start, nothing)], frozenset[str]()
    numbers, arcs = {queue[0]: 0, queue[1]: 1}, []

    def ways(guard: Guard, known: dict[_Task, _Open]) -> Iterator[_Way]:
        before = {task: known.get(task, task.everything) for task in flags_of(guard)}
        splits = [task.split(before[task], flags) for task, flags in flags_of(guard).items()]
        for parts in product(*splits):
            after = {task: part for task, (part, _) in zip(before, parts, strict=True)}
            penalty = sum(task.price(after[task]) - task.price(before[task]) for task in after)
            yield known | after, none.union(*(true for _, true in parts)), penalty

    for source, (state, known) in enumerate(queue):
        if not source % 1024:
            tick()
            require("states", source, "the automaton's states keep growing with its task rules")
        for edge in leaving[state]:
            for after, true, penalty in ways(edge.guard, dict(known)):
                if (condition := rest(edge.guard, true)) is not None:
                    needed = (pair for pair in after.items() if pair[0] in ahead[edge.target])
                    target = edge.target, frozenset(needed)
                    if target not in numbers:
                        numbers[target] = len(queue)
                        queue.append(target)
                    arcs.append(Arc(source, numbers[target], condition, edge.penalty + penalty))
    return WeightedAutomaton(len(queue), arcs, list(conditions))
