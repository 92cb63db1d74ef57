"""Pass 4: each guard as an irredundant DNF of prime implicants, and what dies taken out.

Two kinds of letter are don't-cares. The first is the letters that this team cannot show on this
map. The second is the letters that truly lead to a state at least as good as the guard's target.
Letting those in keeps the optimum: by induction from the last step, a word that the wider
automaton accepts has a prefix that the original accepts at no greater penalty, and a plan may be
cut short to that prefix if every machine can stop there. A shorter plan pays for no more moves
or steps, breaks no capacity and keeps its past. This removes most negative literals.
"""

from functools import cache

from msgspec.structs import replace

from twtlc.automata.bdd import Diagrams
from twtlc.automata.trim import trim
from twtlc.ir.automaton import Automaton, Guard, Guards, Product, Removal, Transition
from twtlc.ir.formula import all_of, any_of, labels_in
from twtlc.limits import tick
from twtlc.passes.guards.primes import Minimizer
from twtlc.passes.guards.sights import Sights

_DEPTH, _WIDTH = 200, 64


def guards(product: Product) -> Guards:
    """Simplify every guard for the mission's world and team, if it has them."""
    mission, sights = product.mission, None
    flags = {option.flag for choice in product.choices for option in choice.options}
    if mission.world and mission.team:
        horizon = max(automaton.horizon() for automaton in product.automata)
        read = {t.guard for automaton in product.automata for t in automaton.transitions}
        labels = {literal.label for guard in read for literal in guard.literals}
        labels |= {x for m in product.machines for e in m.edits for x in labels_in(e.when)}
        sights = Sights(mission, labels - flags, horizon)
    minimizer = Minimizer(sights, product.machines, flags)

    @cache
    def simplify(guard: Guard, harmless: tuple[Guard, ...]) -> Guard | str:
        if terms := minimizer.cover(guard, harmless):
            return Guard(any_of(all_of(map(mission.condition, term)) for term in terms))
        return minimizer.why_impossible(guard)

    can_stop = all(machine.can_stop() for machine in product.machines)
    automata = []
    for automaton in product.automata:
        order, leaving = _Simulation(automaton), automaton.leaving()
        simpler: dict[Transition, Guard | str] = {}
        for state in automaton.backwards():
            tick()
            rivals = leaving[state] if can_stop and len(leaving[state]) <= _WIDTH else []
            for edge in leaving[state]:
                better = tuple(t.guard for t in rivals if t is not edge and order.outdoes(t, edge))
                simpler[edge] = simplify(edge.guard, better)
        pairs = [(edge, simpler[edge]) for edge in automaton.transitions]
        kept = tuple(replace(edge, guard=new) for edge, new in pairs if isinstance(new, Guard))
        removed = tuple(Removal(edge, why) for edge, why in pairs if isinstance(why, str))
        automata.append(trim(replace(automaton, transitions=kept, removed=removed), record=True))
    return Guards(
        automata=tuple(automata),
        machines=product.machines,
        choices=product.choices,
        edited=product.edited,
        mission=mission,
    )


class _Simulation:
    """Which states accept all that another does, as soon and as cheaply.

    "No" is always a safe answer, so the search gives up when it is deep or wide, or has run long.
    """

    def __init__(self, automaton: Automaton) -> None:
        self._accept, self._leaving = automaton.accept, automaton.leaving()
        self._diagrams = Diagrams([])
        self._node = cache(lambda guard: self._diagrams.of(guard.condition))
        self._known: dict[tuple[int, int], bool] = {}
        self._budget = 5_000 + 4 * len(automaton.states)
        self._distance: dict[int, int] = {}
        for state in automaton.backwards():
            onward = [self._distance[t.target] + 1 for t in self._leaving[state]]
            self._distance[state] = min(onward, default=0)

    def outdoes(self, edge: Transition, other: Transition, depth: int = 0) -> bool:
        return edge.penalty <= other.penalty and self._includes(edge.target, other.target, depth)

    def _includes(self, state: int, other: int, depth: int) -> bool:
        if state in (other, self._accept):
            return True
        if other == self._accept or self._distance[state] > self._distance[other]:
            return False
        if (state, other) not in self._known:
            if (
                depth > _DEPTH
                or len(self._leaving[state]) > _WIDTH
                or len(self._known) > self._budget
            ):
                return False
            matched = all(self._matches(state, edge, depth + 1) for edge in self._leaving[other])
            self._known[state, other] = matched
        return self._known[state, other]

    def _matches(self, state: int, edge: Transition, depth: int) -> bool:
        diagrams, unmatched = self._diagrams, self._node(edge.guard)
        for own in self._leaving[state]:
            node = self._node(own.guard)
            if diagrams.meet(unmatched, node) and self.outdoes(own, edge, depth):
                unmatched = diagrams.meet(unmatched, diagrams.negate(node))
        return not unmatched
