"""Crowds against the clock: branch and bound on how long each phase of a chain waits.

Plans whose waits keep some spans pay at least the price of the soonest such waits, and at least the
relaxation for their moves. If the relaxation's ways all fit the soonest waits, they are the routes.
Otherwise the spans are split at the way that fits worst. Collisions are ignored.
"""

from collections.abc import Sequence

from twtlc.engines.branching import Frontier
from twtlc.engines.incumbent import Incumbent, SolvedModel
from twtlc.engines.phases import Case, cases
from twtlc.engines.pinned.nodes import Nodes, marks
from twtlc.engines.pinned.parameters import Pinned
from twtlc.engines.pinned.relaxation import Column, Relaxation, Relaxed
from twtlc.engines.pinned.spans import Spans
from twtlc.engines.turns import Turns
from twtlc.graphs.fleet import Fleet, Hop
from twtlc.ir.routes import Robot
from twtlc.plans.driving import drive
from twtlc.plans.flows import decomposed

_CLOSE = 1 - 1e-9
"""A bound from the solver's prices is this close to a cost that it meets."""


def turns(incumbent: Incumbent) -> Turns:
    """Search a chain that wants several robots at once. Single robots are for other methods."""
    network, fleet, limits = incumbent.network, incumbent.fleet, Pinned.current()
    if not fleet.starts or not (found := cases(network, fleet, stand_ins=True)):
        return
    squads, marked = fleet.squads(fleet.traits(network.demands)), [*map(marks, found.cases)]
    wanted = [each for own in marked for mark in own for each in mark.wanted]
    sizes = [
        sum((len(x.members) + sum(len(mark.places(x)) for mark in own)) ** 2 for x in squads)
        for own in marked
    ]
    if all(each.least < 2 for each in wanted) or sum(sizes) > limits.most_pairs:
        return
    sources = len({*fleet.starts.values(), *(place for each in wanted for place in each.places)})
    yield 0.02 + sources * sum(len(squad.graph.tail) for squad in squads) * 2e-7
    frontier, relaxations = Frontier[tuple[int, Spans]](found.ceiling), dict[int, Relaxation]()
    for number, case in enumerate(found.cases):
        frontier.push(case.price(0), (number, Spans.up_to([stage.spare for stage in case.stages])))
    for left in range(limits.most_branches, -1, -1):
        target, bound = incumbent.lenient_cost, float(f"{frontier.bound:.11g}")
        incumbent.prove(target if bound >= target * _CLOSE else bound)
        if frontier.least >= target * _CLOSE or not left:
            return
        number, spans = frontier.pop()[1]
        case = found.cases[number]
        if number not in relaxations:
            team = [Nodes(fleet, squad, case, marked[number]) for squad in squads]
            latest = case.price(sum(stage.spare for stage in case.stages))
            relaxations[number] = Relaxation(fleet, team, latest)
        relaxation = relaxations[number]
        before, price = relaxation.work, case.price(spans.soonest[-1])
        incumbent.solved(SolvedModel("pinned", ".lp", relaxation.text))
        relaxed = relaxation.solve(spans, target * _CLOSE - price)
        if relaxed.whole:
            _offer(incumbent, case, spans, relaxation.team, relaxed)
        if not (parts := _split(spans, relaxed)):
            frontier.close(relaxed.bound + price)
        for part in parts:
            frontier.push(relaxed.bound + case.price(part.soonest[-1]), (number, part))
        yield relaxation.work - before + 1e-3 + sizes[number] * 2e-8


def _split(spans: Spans, relaxed: Relaxed) -> list[Spans]:
    """Two branches at the way that fits the soonest waits worst; none if all ways fit them."""
    soonest = spans.soonest

    def lacks(way: Column) -> int:
        return way.needs - soonest[way.last] + soonest[way.first]

    if (worst := max(relaxed.flow, key=lacks, default=None)) is None or lacks(worst) <= 0:
        return []
    return list(spans.split(worst.first, worst.last, worst.needs - 1 - lacks(worst) // 2))


def _offer(
    incumbent: Incumbent, case: Case, spans: Spans, team: Sequence[Nodes], relaxed: Relaxed
) -> None:
    """Drive a flow with the least waits that it needs, if that would be the best plan."""
    fitted: Spans | None = spans
    for way in relaxed.flow:
        fitted = fitted and fitted.limited(way.last, way.first, -way.needs)
    if fitted and relaxed.bound + case.price(fitted.soonest[-1]) < incumbent.lenient_cost * _CLOSE:
        incumbent.offer(_driven(incumbent.fleet, team, relaxed.flow, fitted.soonest))


def _driven(
    fleet: Fleet, team: Sequence[Nodes], flow: dict[Column, float], delays: Sequence[int]
) -> list[Robot]:
    """Routes on which each robot sets off as soon as it may."""
    starts = {
        member: (squad, nodes.place.index(fleet.starts[member]))
        for squad, nodes in enumerate(team)
        for member in nodes.squad.members
    }
    arcs = (((x.squad, x.tail), (x.squad, x.head), round(robots), x) for x, robots in flow.items())
    hops: dict[int, list[Hop]] = {}
    for member, path in zip(starts, decomposed(starts.values(), arcs), strict=True):
        nodes, own = team[starts[member][0]], hops.setdefault(member, [])
        for way in path:
            mark = nodes.marks[nodes.mark[way.tail]]
            step = max(own[-1].arrive if own else 0, fleet.now + mark.step + delays[mark.phase])
            own += drive(nodes.squad.graph, nodes.path(way.way, way.tail, way.head), step, step)
    return [fleet.robot(member, hops.get(member, ())) for member in range(len(fleet.done))]
