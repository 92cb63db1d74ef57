"""`timed`: the general exact encoding. Its size is the map plus the automata, not their product.

The team flows over (place, step) on the contracted map, a unit flows through each automaton and
each machine over (state, step), and they meet only in each step's letter.
"""

from collections import defaultdict
from math import inf

from twtlc.encodings.batteries import Batteries
from twtlc.encodings.cuts import Cuts, Step
from twtlc.encodings.letters import Letters, flag_values, is_memoryless, propositions_read
from twtlc.encodings.roadmap import Roadmap
from twtlc.encodings.team import Team
from twtlc.encodings.unrolling import Layer, Node, unroll
from twtlc.graphs.fleet import Fleet
from twtlc.ir.automaton import Guard, Guards
from twtlc.ir.formula import Formula
from twtlc.ir.model import ONE, Model, Program, Sum, add
from twtlc.ir.rules import Machine
from twtlc.limits import require


def encode(source: Guards, fleet: Fleet, most_transitions: float = inf) -> Model:
    """The model whose solutions are the mission's plans.

    Raises `LongRunsError` if the automata have more than `most_transitions` over all the steps.
    """
    mission = source.mission
    program = Program(mission.weight)
    horizon = max(automaton.horizon() for automaton in source.automata)
    roadmap = Roadmap(fleet, propositions_read(source), horizon)
    team = Team(program, roadmap, exact=True)
    letters = Letters(program, team, source.machines, flag_values(program, source.choices))
    batteries = Batteries(program, roadmap, team.flows) if "batteries" in mission.features else None
    cuts, runs, size = Cuts(program, team, letters, source), [], 0
    for automaton in source.automata:
        runs.append(unroll(source, automaton, letters.can_hold, most_transitions - size))
        size += sum(map(len, runs[-1]))
        require("variables", size, f"the automata need at least {size:,} variables")
    reading = [
        _run_automaton(program, letters, cuts, automaton.start, runs[number], number)
        for number, automaton in enumerate(source.automata)
    ]
    stateful = [(m, each) for m, each in enumerate(source.machines) if not is_memoryless(each)]
    running = _running(program, reading) if stateful or mission.clock_cost or batteries else []
    program.charge(add(running[1:]), mission.clock_cost)
    for m, machine in stateful:
        _run_machine(program, letters, m, machine, running)
    letters.close()
    team.close()
    if batteries:
        batteries.close(running)
    cuts.close()
    return Model(program, team.decoder("timed", source if source.edited else mission))


def _run_automaton(
    program: Program, letters: Letters, cuts: Cuts, start: int, layers: list[Layer], number: int
) -> list[Sum]:
    """A path from start to accept. Returns whether it reads each step."""
    into: dict[Node, Sum] = {(start, None): {ONE: 1}}
    reading = []
    steps: list[list[Step]] = []
    if not layers:
        program.at_most({ONE: 1}, {}, "no_run", number)
    for step, layer in enumerate(layers):
        out_of: dict[Node, Sum] = defaultdict(dict)
        entered: dict[Node, Sum] = defaultdict(dict)
        by_guard: dict[Guard, Sum] = defaultdict(dict)
        steps.append([])
        for tail, transition, head in layer:
            about = number, step, transition.source, transition.target
            taken = program.variable("run", *about, penalty=transition.penalty)
            out_of[tail][taken] = entered[head][taken] = by_guard[transition.guard][taken] = 1
            steps[-1].append(Step(tail, transition.guard, head, taken))
        for node, flow in out_of.items():
            program.equal(flow, into[node], "state", number, step, node[0])
        cases: list[tuple[Formula, Sum]] = [(g.condition, flow) for g, flow in by_guard.items()]
        letters.demand(step, cases)
        reading.append(add(out_of.values()))
        into = entered
    cuts.add_run(steps)
    return reading


def _running(program: Program, reading: list[list[Sum]]) -> list[Sum]:
    """Whether the plan has each step: it does until the last automaton accepts."""
    if len(reading) == 1:
        return reading[0]
    running: list[Sum] = []
    for step in range(max(map(len, reading))):
        readers = [steps[step] for steps in reading if step < len(steps)]
        running.append({program.variable("running", step): 1})
        program.at_most(running[-1], add(readers), "ended", step)
        for reader in readers:
            program.at_most(reader, running[-1], "goes_on", step)
    return running


def _run_machine(
    program: Program, letters: Letters, m: int, machine: Machine, running: list[Sum]
) -> None:
    """One edit on each step of the plan. The flow can end only in an accepting state."""
    into: dict[str, Sum] = {machine.start: {ONE: 1}}
    for step, runs in enumerate([*running, {}]):
        out_of, entered = defaultdict(list), defaultdict(list)
        for number, edit in enumerate(machine.edits if step < len(running) else ()):
            taken = letters.edit(m, number, step)
            out_of[edit.source].append(taken)
            entered[edit.target].append(taken)
        for state in machine.states():
            balance = program.at_most if state in machine.accept else program.equal
            balance(add(out_of[state]), into.get(state, {}), "mode", machine.text, step, state)
        steps = add(taken for edits in out_of.values() for taken in edits)
        program.equal(steps, runs, "in_step", machine.text, step)
        into = {state: add(edits) for state, edits in entered.items()}
