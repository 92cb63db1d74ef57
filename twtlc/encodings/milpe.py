"""`milpe`: the encoding of Kamale and Vasile (arXiv 2406.01848), with three corrections.

| paper | here | meaning |
| --- | --- | --- |
| z[x,x',q,q'] | `z` | robots that take map edge (x,x') while the automaton takes (q,q') |
| ξ[q,q'] | `xi` | the automaton takes (q,q') |
| ξ[q',η] | `term` | it does so by one term of one guard |
| (1) | `begin` | the first edge reads the start places |
| (2), (3) | `flow` | robots are conserved at each place and state |
| (4), (5) | `one_edge`, `carry` | one edge leaves a state, and carries the robots |
| (6) | `some_term` | a taken edge needs a term |
| (7), (8) | `need` | a term's label needs a robot that arrives at it |
| (9) | `accept` | the accepting state is reached |
| (10), (11) | the objective | control cost and revision cost |

The corrections: a penalty is paid once and not per robot; it belongs to a term and not to a pair
of states; and negative literals forbid arrivals (`forbid`).

Beyond the paper, each squad has a flow of its own, a count asks for that many arrivals, and each
automaton edge after the first pays the clock.
"""

from collections import Counter, defaultdict
from typing import NamedTuple

from twtlc.encodings.letters import flag_values, needs, propositions_read
from twtlc.encodings.roadmap import Roadmap
from twtlc.errors import Diagnostic, InputError
from twtlc.graphs.fleet import Fleet
from twtlc.graphs.graph import Graph
from twtlc.ir.automaton import Guards, Transition
from twtlc.ir.formula import Literal
from twtlc.ir.mission import Mission
from twtlc.ir.model import ONE, Arc, Decoder, Model, Program, Sum, add, minus
from twtlc.limits import require


class _Spot(NamedTuple):
    """Where robots of a squad are: `short` steps short of a place, or -1 before the first step."""

    squad: int
    place: int
    short: int = 0


class _Hop(NamedTuple):
    """One step on the map."""

    tail: _Spot
    head: _Spot
    cost: float = 0.0
    route: tuple[int, ...] = ()


def _hops(squad: int, graph: Graph, horizon: int) -> list[_Hop]:
    """The map in single steps. Robots wait at places, and at the last stopping point of an edge."""
    hops = [_Hop(_Spot(squad, place), _Spot(squad, place)) for place in range(graph.size)]
    approach: dict[int, int] = defaultdict(int)
    columns = graph.tail, graph.head, graph.time, graph.cost, graph.edge
    for tail, head, time, cost, edge in zip(*(x.tolist() for x in columns), strict=True):
        # No robot gets to the end of an edge that is longer than the mission.
        short = int(min(time - 1, horizon + 1))
        hops.append(_Hop(_Spot(squad, tail), _Spot(squad, head, short), cost, (edge,)))
        approach[head] = max(approach[head], short)
    for place, length in approach.items():
        spots = [_Spot(squad, place, short) for short in range(length + 1)]
        hops += map(_Hop, spots[1:], spots)
        hops += [_Hop(spot, spot) for spot in spots[1:2]]
    return hops


def lacks(mission: Mission) -> str | None:
    """What a mission uses that this encoding does not have."""
    if mission.past:
        return "a past to replan from"
    return "`capacity`" if mission.need_world().has_capacities() else None


def encode(source: Guards) -> Model:
    """The paper's model. `source` must be one automaton with the machines multiplied in."""
    (automaton,), mission = source.automata, source.mission
    if feature := lacks(mission):
        message = f"the milpe encoding cannot express {feature}"
        raise InputError(Diagnostic(message, mission.file, fix="use --encoding timed"))
    program, fleet, horizon = Program(mission.weight), Fleet(mission), automaton.horizon()
    roadmap = Roadmap(fleet, propositions_read(source), horizon)
    flags, sizes = flag_values(program, source.choices), list(map(len, roadmap.starts))
    hops = [hop for s, squad in enumerate(roadmap.squads) for hop in _hops(s, squad.graph, horizon)]
    team = Counter(_Spot(s, p, -1) for s, starts in enumerate(roadmap.starts) for p in starts)
    entries = [_Hop(spot, spot._replace(short=0)) for spot in team]
    pairs: dict[tuple[int, int], list[Transition]] = defaultdict(list)
    for transition in automaton.transitions:
        pairs[transition.source, transition.target].append(transition)

    flows = len(hops) * sum(q != automaton.start for q, _ in pairs)
    require("variables", flows, f"the milpe model has at least {flows:,} variables")

    def name(spot: _Spot) -> str:
        return fleet.name(spot.place) + (f"_{spot.short}" if spot.short > 0 else "")

    nodes: dict[tuple[_Spot, int], int] = {}
    into: dict[tuple[_Spot, int], Sum] = defaultdict(dict)
    out_of: dict[tuple[_Spot, int], Sum] = defaultdict(dict)
    taken: dict[int, Sum] = defaultdict(dict)
    accepted: Sum = {}
    arcs = []
    for (q, r), transitions in pairs.items():
        steps = int(q != automaton.start)
        xi = program.variable("xi", q, r, cost=steps * mission.clock_cost)
        taken[q][xi] = 1
        if r == automaton.accept:
            accepted[xi] = 1
        arriving: dict[_Spot, Sum] = defaultdict(dict)
        carried: list[Sum] = [{} for _ in sizes]
        for hop in hops if steps else entries:
            squad, ends = hop.tail.squad, (name(hop.tail), name(hop.head))
            z = program.variable("z", *ends, q, r, upper=sizes[squad], cost=hop.cost)
            carried[squad][z] = out_of[hop.tail, q][z] = into[hop.head, r][z] = 1
            if lands := not hop.head.short:
                arriving[hop.head][z] = 1
            tail = nodes.setdefault((hop.tail, q), len(nodes))
            head = nodes.setdefault((hop.head, r), len(nodes))
            arcs.append(Arc(program.names[z], tail, head, steps, hop.route, lands))
        for robots, size in zip(carried, sizes, strict=True):
            program.equal(robots, {xi: size}, "carry", q, r)
        terms: list[Sum] = [
            {program.variable("term", q, r, penalty=each.penalty): 1} for each in transitions
        ]
        program.equal(add(terms), {xi: 1}, "some_term", q, r)
        cases = [(t.guard.condition, term) for t, term in zip(transitions, terms, strict=True)]
        for literal, share in needs(program, cases, f"{q},{r}", whole=True):
            if literal.label in flags:
                flag = flags[literal.label]
                value = flag if literal.positive else minus({ONE: 1}, flag)
                program.at_most(share, value, "need", literal.label, q, r)
            else:
                _read(program, roadmap, literal, share, {xi: 1}, arriving, f"{q},{r}")
    for spot, count in team.items():
        program.equal(out_of[spot, automaton.start], {ONE: count}, "begin", name(spot))
    for spot, q in nodes:
        if q not in (automaton.start, automaton.accept):
            program.equal(into[spot, q], out_of[spot, q], "flow", name(spot), q)
    for q, leaving in taken.items():
        program.at_most(leaving, {ONE: 1}, "one_edge", q)
    program.equal(accepted, {ONE: 1}, "accept")
    squad_of = {member: s for s, squad in enumerate(roadmap.squads) for member in squad.members}
    firsts = [_Spot(squad_of[member], place, -1) for member, place in fleet.starts.items()]
    decoder = Decoder(
        encoding="milpe",
        exact=True,
        horizon=horizon,
        entries=tuple(nodes.get((spot, automaton.start), -1) for spot in firsts),
        arcs=tuple(arcs),
        subject=source if source.edited else mission,
    )
    return Model(program, decoder)


def _read(
    program: Program,
    roadmap: Roadmap,
    literal: Literal,
    share: Sum,
    taken: Sum,
    arriving: dict[_Spot, Sum],
    about: str,
) -> None:
    """If `share` is 1, the robots that arrive on a `taken` automaton edge show a literal."""
    demands, shares = roadmap.demands(literal.label), [share]
    if not literal.positive and len(demands) != 1:
        shares = [{program.variable("short", literal.label, about): 1} for _ in demands]
        program.equal(add(shares), share, "short_somewhere", literal.label, about)
    for number, ((squads, places), least) in enumerate(demands):
        robots = add(arriving[_Spot(squad, place)] for squad in squads for place in places)
        if literal.positive:
            program.at_most(add([share], least), robots, "need", literal.label, about)
        elif (size := sum(len(roadmap.starts[squad]) for squad in squads)) >= least:
            room = minus(add([taken], size), add([shares[number]], size - least + 1))
            program.at_most(robots, room, "forbid", literal.label, about)
