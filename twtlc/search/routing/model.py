"""`routing`: any mission as vehicle routing with time windows. Its size ignores the horizon.

A *call* is one step of one errand that needs a robot at one label. In any plan, pick one robot
for each call, and follow each robot from one of its calls to the next along a route no slower and
no dearer than its own. That is a solution here at no greater cost, so the optimum is a lower
bound. Asking for fewer steps of a hold, and dropping negative literals, only lowers it further.

A machine is reduced to how often it takes each edit, with those counts balanced in each state.
Errands that may overlap can share an edit, so among them only the largest use is charged.

With `whole`, one call covers a whole hold. That model is much smaller and gives good plans, but
no bound, since robots may take turns within a hold.
"""

from collections import defaultdict
from itertools import combinations, permutations
from typing import NamedTuple

from twtlc.encodings.letters import crediting_edits, needs
from twtlc.graphs.roadmap import Route
from twtlc.ir.formula import And, Or, Then, literals_in
from twtlc.ir.model import ONE, Arc, Decoder, Model, Program, Sum, add, minus
from twtlc.ir.rules import Machine
from twtlc.search.patterns import Decomposition, UnsuitedError
from twtlc.search.routing.schedule import Errand, Moment, Schedule

_MOST_NODES = 450
_MOST_SITES = 30
_SMALL = 1500
"""Below this many pairs of places times steps, the exact model is quick."""


class _Call(NamedTuple):
    errand: int
    moment: Moment
    stay: int
    nodes: dict[str, int]
    """The variable for each place: whether the call is made there."""


def encode(parts: Decomposition, *, whole: bool = False) -> Model:
    """The relaxed model, or with `whole` the restricted one."""
    return _Routing(parts, whole).model()


class _Routing:
    def __init__(self, parts: Decomposition, whole: bool) -> None:
        self._mission, self._roadmap, self._whole = parts.mission, parts.roadmap, whole
        self._cautious = parts.cautious
        self._program = Program(parts.mission.weight)
        self._schedule = Schedule(self._program, parts)
        self._errands = self._schedule.errands
        self._calls: list[_Call] = []
        self._size = 0
        # Places grouped by the first label that they are called at for.
        self._sites: dict[str, str] = {}
        self._ways = crediting_edits(self._mission.machines)
        # For each machine's edit, and each errand, on how many steps it is used.
        self._uses: dict[tuple[int, int], dict[int, Sum]] = defaultdict(lambda: defaultdict(dict))
        self._into: dict[int, Sum] = defaultdict(dict)
        self._out_of: dict[int, Sum] = defaultdict(dict)
        self._between: dict[tuple[str | None, str], Sum] = defaultdict(dict)
        self._drives: set[tuple[int, int]] = set()
        self._arcs: list[Arc] = []

    def model(self) -> Model:
        program, roadmap = self._program, self._roadmap
        for number, errand in enumerate(self._errands):
            for offset, stay in self._steps(errand):
                self._read(number, errand, errand.start.after(offset), stay)
        for m, machine in enumerate(self._mission.machines):
            self._charge(m, machine)
        places = {place: None for call in self._calls for place in call.nodes}
        if len(places) ** 2 * roadmap.horizon < _SMALL and self._crowded():
            raise UnsuitedError
        routes = {place: roadmap.routes(place, places) for place in {**roadmap.robots, **places}}
        origins = {place: -1 - number for number, place in enumerate(roadmap.robots)}
        for call in self._calls:
            self._set_off(call, origins, routes)
        for (i, call), (j, other) in permutations(enumerate(self._calls), 2):
            self._link(call, other, i < j, routes)
        for place, origin in origins.items():
            program.at_most(self._out_of[origin], {ONE: roadmap.robots[place]}, "robots", place)
            if place in roadmap.opens:
                program.at_most({ONE: 1}, {}, "starts_kept_out")
        for call in self._calls:
            for place, node in call.nodes.items():
                program.equal(self._into[node], {node: 1}, "arrive", place)
                program.at_most(self._out_of[node], {node: 1}, "leave", place)
        can_circle = any(a != b and (b, a) in self._drives for a, b in self._drives)
        if can_circle and not self._whole and len(set(self._sites.values())) <= _MOST_SITES:
            self._connect()
        decoder = Decoder(
            encoding="routing",
            exact=False,
            bounding=not (self._whole or self._cautious),
            horizon=roadmap.horizon,
            origins=origins,
            opens=roadmap.opens,
            arcs=tuple(self._arcs),
            subject=self._mission,
        )
        return Model(program, decoder)

    def _steps(self, errand: Errand) -> list[tuple[int, int]]:
        """The steps of an errand that are asked for, each with how long the robot then stays."""
        if self._whole:
            return [(0, errand.duration)]
        priced = any(x.positive and x in self._ways for x in literals_in(errand.condition))
        steps = range(errand.duration + 1) if priced else sorted({0, errand.duration})
        return [(step, 0) for step in steps]

    def _read(self, number: int, errand: Errand, moment: Moment, stay: int) -> None:
        program, latest = self._program, self._schedule.bounds(moment)[1]
        calls: dict[str, Sum] = {}
        edits: dict[tuple[int, int], Sum] = {}

        def call(label: str) -> Sum:
            if label not in calls:
                places = self._roadmap.places(label, latest)
                nodes = {p: program.variable("call", p, number, moment.offset) for p in places}
                calls[label] = dict.fromkeys(nodes.values(), 1)
                program.at_most(calls[label], errand.active, "one_place", label, number)
                self._calls += [_Call(number, moment, stay, nodes)] if nodes else []
                self._sites = dict.fromkeys(places, label) | self._sites
                self._size += len(nodes)
                if self._size > _MOST_NODES:
                    raise UnsuitedError
            return calls[label]

        def edit(m: int, n: int) -> Sum:
            if (m, n) not in edits:
                machine = self._mission.machines[m]
                use = program.variable("edit", machine.text, n, number, moment.offset)
                edits[m, n] = {use: 1}
                self._uses[m, n][number][use] = stay + 1
                for literal, share in needs(program, [(machine.edits[n].when, {use: 1})], number):
                    if literal.positive:
                        program.at_most(share, call(literal.label), "when", literal.label, number)
            return edits[m, n]

        for literal, share in needs(program, [(errand.condition, errand.active)], number):
            if literal.positive:
                supply = [call(literal.label), *(edit(*way) for way in self._ways.get(literal, ()))]
                program.at_most(share, add(supply), "need", literal.label, number)

    def _apart(self, a: Errand, b: Errand) -> bool:
        """Whether two errands never share a step."""
        (a_low, a_high), (b_low, b_high) = (self._schedule.bounds(e.start) for e in (a, b))
        disjoint = a_high + a.duration < b_low or b_high + b.duration < a_low
        return disjoint or a.relation(b)[0] is not And

    def _crowded(self) -> bool:
        """Whether errands may overlap at one place. Their calls then have many equal orders."""
        return any(
            a.errand != b.errand
            and a.nodes.keys() & b.nodes.keys()
            and not self._apart(self._errands[a.errand], self._errands[b.errand])
            for a, b in combinations(self._calls, 2)
        )

    def _charge(self, m: int, machine: Machine) -> None:
        program, most = self._program, self._roadmap.horizon + 1
        balance: dict[str, list[Sum]] = defaultdict(list, {machine.start: [{ONE: 1}]})
        counted: list[Sum] = []
        for n, edit in enumerate(machine.edits):
            count = program.variable("uses", machine.text, n, upper=most, penalty=edit.penalty)
            balance[edit.source].append({count: -1})
            balance[edit.target].append({count: 1})
            counted += [{count: 1}] if edit.counted else []
            groups: list[list[int]] = []
            for number in self._uses[m, n]:
                errand = self._errands[number]
                fits = (g for g in groups if all(self._apart(errand, self._errands[o]) for o in g))
                if (group := next(fits, None)) is None:
                    groups.append(group := [])
                group.append(number)
            for group in groups:
                used = add(self._uses[m, n][number] for number in group)
                program.at_most(used, {count: 1}, "paid", machine.text, n)
        for state, flows in balance.items():
            require = program.at_most if state in machine.accept else program.equal
            require({}, add(flows), "mode", machine.text, state)
        if machine.limit is not None:
            program.at_most(add(counted), {ONE: machine.limit}, "limit", machine.text)

    def _arc(self, tail: int, source: str, call: _Call, target: str, route: Route) -> int:
        program, (clock, offset) = self._program, call.moment
        go = program.variable("go", source, target, call.errand, offset, cost=route.cost)
        head = call.nodes[target]
        self._out_of[tail][go] = self._into[head][go] = 1
        self._between[None if tail < 0 else self._sites[source], self._sites[target]][go] = 1
        name, time = program.names[go], program.names[clock]
        self._arcs.append(Arc(name, tail, head, offset, route.edges, clock=time, stay=call.stay))
        return go

    def _set_off(
        self, call: _Call, origins: dict[str, int], routes: dict[str, dict[str, list[Route]]]
    ) -> None:
        """Arcs from the start places."""
        low, high = self._schedule.bounds(call.moment)
        arrival: Sum = {ONE: low}
        for source, origin in origins.items():
            for target in call.nodes:
                for route in (
                    [Route(0, 0, 0, ())] if source == target else routes[source].get(target, ())
                ):
                    if route.ready <= high:
                        go = self._arc(origin, source, call, target, route)
                        arrival[go] = max(route.ready - low, 0)
        self._program.at_most(arrival, call.moment.sum(), "reach", call.errand)

    def _link(
        self, call: _Call, later: _Call, in_order: bool, routes: dict[str, dict[str, list[Route]]]
    ) -> None:
        """Arcs for one robot to make `call` and then `later`.

        Calls that it makes on the same step are linked `in_order` only, so no cycle takes no time.
        """
        joint, first = self._errands[call.errand].relation(self._errands[later.errand])
        if joint is Or or (joint is Then and not first):
            return
        program, bounds = self._program, self._schedule.bounds
        gap = minus(later.moment.sum(), call.moment.after(call.stay).sum())
        least, most = program.span(gap)
        low, high = bounds(later.moment)
        # Whole holds that begin together at one place overlap instead of following each other.
        overlap = call.stay if call.stay <= later.stay else 0
        stand = Route(-overlap if in_order else 1, 0, 0, ())
        needed: Sum = {ONE: least}
        ready: Sum = {ONE: low}
        for source, tail in call.nodes.items():
            for target in later.nodes:
                for route in [stand] if source == target else routes[source].get(target, ()):
                    if route.time <= most and route.ready <= high:
                        go = self._arc(tail, source, later, target, route)
                        if route.edges:
                            self._drives.add((call.errand, later.errand))
                        needed[go] = max(route.time - least, 0)
                        ready[go] = max(route.ready - low, 0) if self._roadmap.opens else 0
        if any(value for variable, value in needed.items() if variable != ONE):
            program.at_most(needed, gap, "travel", call.errand, later.errand)
        if any(value for variable, value in ready.items() if variable != ONE):
            program.at_most(ready, later.moment.sum(), "reach", later.errand)

    def _connect(self) -> None:
        """A site that is visited is reached from a start. Timing implies it, but not in the LP."""
        program, sites = self._program, list(dict.fromkeys(self._sites.values()))
        traffic: dict[tuple[str | None, str], Sum] = {}
        for ends, arcs in self._between.items():
            if ends[0] != ends[1]:
                total = program.variable("traffic", *ends, integer=False, upper=len(arcs))
                program.equal({total: 1}, arcs, "traffic", *ends)
                traffic[ends] = {total: 1}
        for goal in sites:
            balance: dict[str | None, Sum] = defaultdict(dict)
            for (source, target), robots in traffic.items():
                if source != goal:
                    path = program.variable("path", goal, source, target, integer=False)
                    program.at_most({path: 1}, robots, "on_route", goal, source, target)
                    balance[source][path], balance[target][path] = -1, 1
            for site in sites:
                if site != goal:
                    program.equal(balance[site], {}, "through", goal, site)
            for call in self._calls:
                made: Sum = {v: 1 for place, v in call.nodes.items() if self._sites[place] == goal}
                if made:
                    program.at_most(made, balance[goal], "connected", goal)
