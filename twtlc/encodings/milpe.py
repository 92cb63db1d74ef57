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
"""

from collections import Counter, defaultdict
from typing import NamedTuple

from twtlc.encodings.letters import flag_values, needs
from twtlc.ir.automaton import Guards, Transition
from twtlc.ir.model import ONE, Arc, Decoder, Model, Program, Sum, add, minus
from twtlc.ir.world import World
from twtlc.limits import require

_Spot = tuple[str, int]
"""A place, and how many steps short of it a robot is; 0 is the place itself."""


class _Hop(NamedTuple):
    """One step on the map."""

    tail: _Spot
    head: _Spot
    cost: float = 0.0
    route: tuple[int, ...] = ()


def _hops(world: World, watched: set[str], horizon: int) -> list[_Hop]:
    """The map in single steps. A robot between two watched places can wait on even a short edge."""
    hops = [_Hop((place, 0), (place, 0)) for place in world.places]
    approach: dict[str, int] = defaultdict(int)
    for number, edge in enumerate(world.edges):
        hides = edge.time == 1 and {edge.source, edge.target} <= watched
        # No robot gets to the end of an edge that is longer than the mission.
        for short in [min(edge.time - 1, horizon + 1), *([1] if hides else [])]:
            hops.append(_Hop((edge.source, 0), (edge.target, short), edge.cost, (number,)))
            approach[edge.target] = max(approach[edge.target], short)
    for place, length in approach.items():
        hops += [_Hop((place, short), (place, short - 1)) for short in range(1, length + 1)]
        hops += [_Hop((place, 1), (place, 1))] if length else []
    return hops


def encode(source: Guards) -> Model:
    """The paper's model. `source` must be one automaton with the machines multiplied in."""
    (automaton,), mission = source.automata, source.mission
    world, program, team = mission.need_world(), Program(mission.weight), Counter(mission.starts)
    horizon, size = automaton.horizon(), len(mission.starts)
    flags = flag_values(program, source.choices)
    literals = {literal for t in automaton.transitions for literal in t.guard.literals}
    watched = {p for x in literals if not x.positive for p in world.labels.get(x.label, ())}
    hops = _hops(world, watched, horizon)
    entries = [_Hop((place, -1), (place, 0)) for place in team]
    pairs: dict[tuple[int, int], list[Transition]] = defaultdict(list)
    for transition in automaton.transitions:
        pairs[transition.source, transition.target].append(transition)

    flows = len(hops) * sum(q != automaton.start for q, _ in pairs)
    require("variables", flows, f"the milpe model has at least {flows:,} variables")

    nodes: dict[tuple[_Spot, int], int] = {}
    into: dict[tuple[_Spot, int], Sum] = defaultdict(dict)
    out_of: dict[tuple[_Spot, int], Sum] = defaultdict(dict)
    taken: dict[int, Sum] = defaultdict(dict)
    accepted: Sum = {}
    arcs = []
    for (q, r), transitions in pairs.items():
        xi = program.variable("xi", q, r)
        taken[q][xi] = 1
        if r == automaton.accept:
            accepted[xi] = 1
        arriving: dict[str, Sum] = defaultdict(dict)
        carried: Sum = {}
        for hop in entries if q == automaton.start else hops:
            ends = (f"{p}_{short}" if short > 0 else p for p, short in (hop.tail, hop.head))
            z = program.variable("z", *ends, q, r, upper=size, cost=hop.cost)
            carried[z] = out_of[hop.tail, q][z] = into[hop.head, r][z] = 1
            if lands := not hop.head[1]:
                arriving[hop.head[0]][z] = 1
            tail = nodes.setdefault((hop.tail, q), len(nodes))
            head = nodes.setdefault((hop.head, r), len(nodes))
            steps = int(q != automaton.start)
            arcs.append(Arc(program.names[z], tail, head, steps, hop.route, lands))
        program.equal(carried, {xi: size}, "carry", q, r)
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
                continue
            robots = add(arriving[place] for place in world.labels.get(literal.label, ()))
            if literal.positive:
                program.at_most(share, robots, "need", literal.label, q, r)
            else:
                program.at_most(
                    robots, add([minus({xi: 1}, share)], size), "forbid", literal.label, q, r
                )
    for place, count in team.items():
        program.equal(out_of[(place, -1), automaton.start], {ONE: count}, "begin", place)
    for spot, q in nodes:
        if q not in (automaton.start, automaton.accept):
            program.equal(into[spot, q], out_of[spot, q], "flow", *spot, q)
    for q, leaving in taken.items():
        program.at_most(leaving, {ONE: 1}, "one_edge", q)
    program.equal(accepted, {ONE: 1}, "accept")
    decoder = Decoder(
        encoding="milpe",
        exact=True,
        horizon=horizon,
        origins={place: nodes.get(((place, -1), automaton.start), -1) for place in team},
        arcs=tuple(arcs),
        subject=source if source.edited else mission,
    )
    return Model(program, decoder)
