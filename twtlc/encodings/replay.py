"""`replay`: a model of just one plan's routes, to save where the mission's is too large."""

from collections.abc import Sequence
from itertools import count

from twtlc.graphs.fleet import Fleet
from twtlc.ir.automaton import Guards
from twtlc.ir.mission import Mission
from twtlc.ir.model import ONE, Arc, Decoder, Handling, Model, Program, Solution, Sum
from twtlc.ir.routes import Robot


def encode(
    subject: Mission | Guards, robots: Sequence[Robot], finish: int, revision_cost: float
) -> tuple[Model, Solution]:
    """A stamped model whose one solution decodes to these routes, and that solution.

    It leaves every other plan out, so its optimum is no bound.
    """
    mission = subject if isinstance(subject, Mission) else subject.mission
    fleet, program, nodes = Fleet(mission), Program(mission.weight), count()
    program.remark = "a replay of one plan, which proves nothing"
    program.charge({ONE: 1}, fleet.paid)
    program.charge({ONE: finish}, mission.clock_cost)
    program.revision[ONE] = revision_cost
    arcs: list[Arc] = []
    handlings: list[Handling] = []
    entries: list[int | None] = [None] * len(robots)
    for member, start in fleet.starts.items():
        robot, graph = robots[member], fleet.graph(member)
        hops = fleet.hops(member, robot)
        assert hops is not None
        entries[member] = node = next(nodes)
        before: Sum = {ONE: 1}
        step, place = fleet.now, start
        for position, depart, arrive in hops:
            target, edge = int(graph.head[position]), int(graph.edge[position])
            here = robot.name, fleet.name(place)
            wait = program.variable("wait", *here, step)
            about = *here, depart, fleet.name(target), arrive
            go = program.variable("go", *about, cost=float(graph.cost[position]))
            program.equal({wait: 1}, before, "arrive", *here, step)
            program.equal({go: 1}, {wait: 1}, "leave", *here, depart)
            ready, there = next(nodes), next(nodes)
            arcs.append(Arc(program.names[wait], node, ready, depart - step))
            arcs.append(Arc(program.names[go], ready, there, arrive - depart, (edge,)))
            node, before, step, place = there, {go: 1}, arrive, target
        for action in robot.actions[len(fleet.done[member].actions) :]:
            does = program.variable(action.action, robot.name, action.shipment, action.end)
            program.equal({does: 1}, {ONE: 1}, "acts", robot.name, action.end)
            handlings.append(Handling(program.names[does], member, action))
    decoder = Decoder(
        encoding="replay",
        exact=True,
        bounding=False,
        horizon=finish,
        entries=tuple(entries),
        arcs=tuple(arcs),
        handlings=tuple(handlings),
        subject=subject,
    )
    model, cost = Model(program, decoder).stamped(), sum(program.objective().values())
    return model, Solution(True, dict.fromkeys(program.names, 1), cost, cost)
