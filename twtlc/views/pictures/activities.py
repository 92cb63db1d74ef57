"""The parts of a task network in words, for both of its pictures."""

from collections import defaultdict
from collections.abc import Sequence

from twtlc.formats.networks import spell_way
from twtlc.ir.network import Activity, Clause, Hold, Lag, Network, Repeat, Visit, Way, Zone
from twtlc.ir.text import plural, quote, quote_trait, shorten
from twtlc.views.phrases import contents, number, place_name, some, steps
from twtlc.views.pictures import style
from twtlc.views.pictures.style import Line


def length(activity: Activity) -> int | None:
    """How many steps an activity lasts, if that is the same in every schedule."""
    start, end = activity.start, activity.end
    return end.offset - start.offset + 1 if start.point == end.point else None


class Wording:
    """Short phrases for the items of one network. Prices are penalties, before lambda."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.activities: list[Visit | Zone | Repeat]
        self.activities = [*network.visits, *network.zones, *network.repeats]
        self.deeds = {
            visit: deed
            for visit in network.visits
            if len(visit.needs) == 1 and (deed := network.events.get(visit.needs[0]))
        }
        """The visits that are a pick or a drop, each with that action."""
        # They fill the same slots, but each shipment's together, with its pick first.
        rank = {name: n for n, name in enumerate(network.shipments)}
        keys = {x: (rank[deed.shipment], deed.action == "drop") for x, deed in self.deeds.items()}
        paired = iter(sorted((x for x in network.visits if x in keys), key=keys.__getitem__))
        self.activities[: len(network.visits)] = (
            next(paired) if each in keys else each for each in network.visits
        )
        self.lags_into: dict[int, list[Lag]] = defaultdict(list)
        for lag in network.lags:
            self.lags_into[lag.target].append(lag)

    def caption(self, title: str, key: str) -> tuple[str, list[Line]]:
        """A picture's title, and its notes: whether the network is exact, and then the `key`."""
        omitted = defaultdict(list)
        for each in self.network.omitted:
            line = f" (line {each.span.line})" if each.span else ""
            omitted[each.kind].append(shorten(each.text, 40) + line if each.span else each.reason)
        notes = [
            Line(f"Left out, {kind}: {some(parts, 3)}.", style.FAILURE)
            for kind, parts in omitted.items()
        ]
        kind = "exact" if self.network.exact else "a relaxation"
        return f"{title}: {contents(self.network)}; {kind}", [*notes, Line(key, style.MUTED)]

    def name(self, activity: Visit | Zone | Repeat) -> str:
        """What an activity asks for, as a condition: `Dock`, `!Hall`."""
        if isinstance(activity, Visit):
            return self._clause(activity.ways)
        if isinstance(activity, Repeat):
            body = self._holds(activity.body)
            return f"{body} unless {self._holds(activity.excuse)}" if activity.excuse else body
        where = quote(activity.proposition)
        if stay := activity.longest_stay:
            return f"{where} for at most {plural(stay, 'step')} in a row"
        return self._clause(activity.ways)

    def handling(self, activity: Visit | Zone | Repeat) -> str:
        """Where a pick or a drop is done, and what it takes. Empty for any other activity."""
        if not isinstance(activity, Visit) or (deed := self.deeds.get(activity)) is None:
            return ""
        shipment, world = self.network.shipments[deed.shipment], self.network.mission.world
        places = [place_name(place, world) for place in shipment.places(deed.action)]
        facts = [f"at {places[0]}" if len(places) == 1 else f"at any of {len(places):,} places"]
        if time := shipment.time(deed.action):
            facts.append(f"takes {plural(time, 'step')}")
        if deed.action == "pick" and shipment.weight != 1:
            facts.append(f"weighs {number(shipment.weight)}")
        if deed.action == "pick" and shipment.only:
            facts.append(f"for {shorten(quote_trait(shipment.only), 24)}")
        return ", ".join(facts)

    def rhythm(self, repeat: Repeat) -> str:
        """How often a repeat comes round."""
        lasts = f", for {plural(repeat.length, 'step')}" if repeat.length > 1 else ""
        if repeat.excuse is None:
            return f"at least every {plural(repeat.slack + 1, 'step')}{lasts}"
        return f"each time, {steps(repeat.opens, repeat.opens + repeat.slack)} steps later{lasts}"

    def _clause(self, clause: Clause) -> str:
        return " | ".join(spell_way(way, self.network.mission) for way in clause) or "false"

    def _holds(self, holds: Sequence[Hold]) -> str:
        return ", ".join(dict.fromkeys(self._clause(hold.ways) for hold in holds)) or "true"

    def stand_ins(self, activity: Visit | Zone | Repeat) -> list[str]:
        """The priced edits that can meet an activity: `or Gauge +1 a step`."""
        network, found = self.network, {}
        holds = activity.body if isinstance(activity, Repeat) else [activity]
        for way in (way for hold in holds for way in hold.ways if activity.job is None):
            edits = [each for name in way.present for each in network.credits(name)]
            edits += [each for name in way.absent for each in network.credits(name, true=False)]
            for edit in edits:
                if len(network.machines[edit.machine].states()) > 1:
                    found[f"or by the rule {edit.rule}"] = True
                else:
                    seen = "waived" if edit.ways == (Way(),) else self._clause(edit.ways)
                    found[f"or {seen} +{number(edit.penalty)} a step"] = True
        return list(found)

    def lateness(self, point: int) -> list[str]:
        """How late a point may be, and at what price: `up to 3 late, +2 a step`."""
        tasks = dict.fromkeys(task for lag in self.lags_into[point] for task in lag.late)
        offers = (offer for task in tasks for offer in self.network.offers[task] if offer.steps)
        return [f"up to {offer.steps} late, +{number(offer.penalty)} a step" for offer in offers]

    def prices(self, activity: Visit | Zone | Repeat) -> list[str]:
        """All that may be paid for to make an activity easier."""
        when = activity.when
        instead = self.alternatives(when[0]) if when and not when[1] else []
        return [*self.lateness(activity.end.point), *instead, *self.stand_ins(activity)]

    def option(self, choice: int, option: int) -> str:
        """`option 2`; or for a task, `as written`, `dropped +9` or `replaced +4`."""
        if (task := self.network.choices[choice].task) is None:
            return f"option {option}"
        if not option:
            return "as written"
        offer = self.network.offers[task][option - 1]
        verb = "dropped" if offer.rule.endswith("-> true") else "replaced"
        return f"{verb} +{number(offer.penalty)}"

    def alternatives(self, choice: int) -> list[str]:
        """What a task may be instead of as it is written."""
        own = self.network.choices[choice]
        return [f"or {self.option(choice, n)}" for n in range(1, own.options) if own.task]

    def choice(self, choice: int) -> str:
        """A choice's task, or else its number."""
        task = self.network.choices[choice].task
        return f"choice {choice}" if task is None else shorten(quote(task), 30)

    def job(self, job: int) -> str:
        """`job 2, by one robot`, `job 3, by camera`."""
        trait = self.network.jobs[job].trait
        return f"job {job}, by {'one robot' if trait is None else shorten(quote_trait(trait), 24)}"
