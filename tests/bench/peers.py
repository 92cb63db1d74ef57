"""Models that a specialist would write by hand, as programs that share nothing with twtlc.

`python -m tests.bench.peers circuit FILE SECONDS` prints a status and a cost. Each reads only the
plain form in which its family of missions is written.
"""

import re
import sys
from collections import defaultdict
from functools import partial
from pathlib import Path


def _world(text):
    edges = re.findall(r"(?m)^edge (\w+) -> (\w+) cost (\d+) time (\d+)", text)
    labels = {x: at.split(", ") for x, at in re.findall(r"(?m)^label (\w+) at (.*)", text)}
    return {(a, b): (int(cost), int(time)) for a, b, cost, time in edges}, labels


def circuit(text, seconds):
    """A tour or a fleet with time windows on CP-SAT: a literal per arc, and a time per visit."""
    from ortools.sat.python import cp_model

    edges, labels = _world(text)
    robots, depot = re.search(r"robots (\d+) at (\w+)", text).groups()
    found = re.findall(r"\[(?:\d+ at )?(\w+)\]\^\[(\d+),(\d+)\]", text)
    windows = {labels[label][0]: (int(opens), int(closes)) for label, opens, closes in found}
    home_by = windows.pop(depot)[1] if robots != "1" else 10**9
    windows = {depot: (0, 0)} | {place: ends for place, ends in windows.items() if place != depot}
    model, number = cp_model.CpModel(), {place: n for n, place in enumerate(windows)}
    steps = {place: model.new_int_var(*ends, "") for place, ends in windows.items()}
    arcs, costs = [], []
    for (a, b), (cost, time) in edges.items():
        if windows[a][0] + time <= (home_by if b == depot else windows[b][1]):
            arcs.append((number[a], number[b], taken := model.new_bool_var("")))
            costs.append(cost * taken)
            model.add(steps[a] + time <= (home_by if b == depot else steps[b])).only_enforce_if(
                taken
            )
    (model.add_circuit if robots == "1" else model.add_multiple_circuit)(arcs)
    model.add(sum(taken for tail, _, taken in arcs if not tail) <= int(robots))
    model.minimize(sum(costs))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.linearization_level = 2, 2
    solver.parameters.max_time_in_seconds = seconds
    status = solver.status_name(solver.solve(model)).lower()
    return status, solver.objective_value if status in ("optimal", "feasible") else None


def flows(text, seconds):
    """A farm as CaTL solves it: on SCIP, a flow per kind over (place, step)."""
    from pyscipopt import Model, quicksum

    edges, labels = _world(text)
    kinds = {kind: has.split(", ") for kind, has in re.findall(r"(?m)^kind (\w+) has (.*)", text)}
    jobs = re.findall(r"\[H\^(\d+) (.*?)\]\^\[(\d+),(\d+)\]", text)
    horizon, places = max(int(job[3]) for job in jobs), sorted({a for a, _ in edges})
    model, arriving, leaving = Model(), defaultdict(list), defaultdict(list)
    model.hideOutput()
    for count, kind, place in re.findall(r"(\d+) (\w+) at (\w+)", re.search("robots .*", text)[0]):
        arriving[kind, place, 0].append(int(count))
    for kind in kinds:
        for (a, b), (cost, time) in (edges | {(p, p): (0, 1) for p in places}).items():
            for step in range(horizon - time + 1):
                leaving[kind, a, step].append(robots := model.addVar(vtype="I", obj=cost))
                arriving[kind, b, step + time].append(robots)
    for node, robots in leaving.items():
        model.addCons(quicksum(robots) == quicksum(arriving[node]))
    for duration, needs, opens, closes in jobs:
        starts = {
            s: model.addVar(vtype="B") for s in range(int(opens), int(closes) - int(duration) + 1)
        }
        model.addCons(quicksum(starts.values()) == 1)
        for least, trait, label in re.findall(r"(\d+) (\w+) at each (\w+)", needs):
            for place, step in ((p, s) for p in labels[label] for s in range(horizon + 1)):
                there = [x for k in kinds if trait in kinds[k] for x in arriving[k, place, step]]
                if due := [
                    on for start, on in starts.items() if 0 <= step - start <= int(duration)
                ]:
                    model.addCons(int(least) * quicksum(due) <= quicksum(there))
    model.setParam("limits/time", seconds)
    model.optimize()
    if not model.getNSols():
        return "unknown", None
    return "optimal" if model.getStatus() == "optimal" else "feasible", round(model.getObjVal())


def pyvrp(text, seconds, folder):
    """Pairs with windows, or rounds from one depot, on PyVRP as it comes."""
    from pyvrp import Model
    from pyvrp.stop import MaxRuntime

    model, places = Model(), {}
    rows = (folder / re.search(r'map "(.*)"', text)[1]).read_text().splitlines()[1:]
    for a, b, cost, time in (row.split(",") for row in rows):
        places |= {place: model.add_location(0, 0) for place in (a, b) if place not in places}
        model.add_edge(places[a], places[b], int(cost), int(time))
    robots, depot = re.search(r"robots (\d+) \w+ at (\w+)", text).groups()
    ends = {x: (int(a), int(b)) for x, a, b in re.findall(r"\[([\w ]+)\]\^\[(\d+),(\d+)\]", text)}
    model.add_depot(places[depot])
    carries = int(re.search(r"carries (\d+)", text)[1])
    model.add_vehicle_type(int(robots), [carries], tw_late=ends["all at Depot"][1])

    def service(event, time):
        opens, closes = ends[event]
        return max(opens - time, 0), closes - time, time

    form = r"shipment (\w+) from (\w+) to (\w+) weight (\d+) time (\d+), (\d+)"
    for name, a, b, weight, up, down in re.findall(form, text):
        drop = service(f"drop {name}", int(down))
        if f"pick {name}" in ends:
            pick = service(f"pick {name}", int(up))
            model.add_shipment(places[a], places[b], *pick, *drop, [int(weight)])
        else:
            model.add_client(places[b], [int(weight)], [0], drop[2], *drop[:2])
    found = model.solve(MaxRuntime(seconds), display=False)
    return ("feasible", found.cost()) if found.is_feasible() else ("unknown", None)


if __name__ == "__main__":
    peer, file, limit = sys.argv[1:]
    peers = {"circuit": circuit, "flows": flows, "pyvrp": partial(pyvrp, folder=Path(file).parent)}
    print(*peers[peer](Path(file).read_text(), float(limit)))
