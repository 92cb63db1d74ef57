"""Drive a small simulated floor, and plan again whenever it departs from the plan."""

import networkx as nx

import twtlc

MISSION = """
capacity 1
shipment parcel from Pick to Drop due 20
task inspect = [H^1 Shelf]^[0,7]
mission parcel & inspect
relax inspect late 6 cost 1
relax parcel -> true cost 20
"""
LABELS = {"Pick": [(2, 0)], "Drop": [(6, 0)], "Shelf": [(4, 4)]}
STARTS = {"ada": "0,0", "bob": "0,4", "cyd": "0,2"}

# What will go wrong, by step. The planner learns of each only when it happens.
STALLS = {0: "ada"}
BLOCKS = {2: ["3,4"]}
FAILURES = {6: ["ada"]}


class Floor:
    """Robots that move a cell a step, and keep a log in the form of a plan's JSON."""

    def __init__(self):
        self.cells = dict(STARTS)
        self.moves = {name: [] for name in STARTS}
        self.actions = {name: [] for name in STARTS}

    def work(self, step, plan):
        """Do the picks and drops that a plan has for this step. They take no time."""
        for robot in plan.robots:
            self.actions[robot.name] += [
                {
                    "action": x.action,
                    "shipment": x.shipment,
                    "place": x.place,
                    "start": step,
                    "end": step,
                }
                for x in robot.actions
                if x.start == step
            ]

    def drive(self, step, wanted):
        """Send each robot to its wanted cell. One that stalls holds up those behind it."""
        going = {name for name in wanted if wanted[name] != self.cells[name]} - {STALLS.get(step)}
        for _ in wanted:
            taken = {self.cells[name] for name in wanted if name not in going}
            going = {name for name in going if wanted[name] not in taken}
        for name in going:
            move = {"from": self.cells[name], "to": wanted[name]}
            self.moves[name].append(move | {"depart": step, "arrive": step + 1})
            self.cells[name] = wanted[name]

    def log(self):
        """What the robots have done."""
        robots = [
            {"name": n, "start": STARTS[n], "moves": self.moves[n], "actions": self.actions[n]}
            for n in STARTS
        ]
        return {"robots": robots}


def cells(plan, step):
    """Where a plan has each robot that is not lost."""
    return {name: position.place for name, position in plan.positions(step).items()}


def run():
    """Returns the mission, the last plan and the floor."""
    aisles = nx.grid_2d_graph(7, 5)
    aisles.remove_nodes_from((x, y) for x in (1, 2, 4, 5) for y in (1, 3))
    mission = twtlc.parse(MISSION, graph=aisles, labels=LABELS, robots=STARTS)
    plan, floor, step = twtlc.solve(mission), Floor(), 0
    print(f"step 0: cost {plan.cost:g}")
    while step < plan.finish:
        floor.work(step, plan)
        floor.drive(step, cells(plan, step + 1))
        step += 1
        late = [name for name, cell in cells(plan, step).items() if cell != floor.cells[name]]
        closed, lost = BLOCKS.get(step, []), FAILURES.get(step, [])
        if late or closed or lost:
            plan = twtlc.replan(mission, plan, step, log=floor.log(), closed=closed, lost=lost)
            if plan.cost is None:
                raise SystemExit(f"step {step}: no plan is left")
            news = [f"{name} is late" for name in late] + [f"{name} is lost" for name in lost]
            news += [f"{cell} is blocked" for cell in closed]
            print(f"step {step}: {', '.join(news)}: cost {plan.cost:g}")
            for name in plan.replanned.rerouted:
                print(f"  {name} is rerouted")
            for relaxation in plan.replanned.given_up:
                print(f"  {relaxation.text}")
    floor.work(step, plan)
    print(f"step {step}: done")
    return mission, plan, floor


if __name__ == "__main__":
    run()
