"""What a mission asks of the team, read from its task network."""

from collections.abc import Iterator

from twtlc.ir.counts import Demand
from twtlc.ir.network import Network, Way, When


def is_compulsory(network: Network, when: When) -> bool:
    """Whether no `|` can avoid an option, if each task is done as it is written."""
    return all(network.choices[n].task and not option for n, option in network.lineage(when))


def is_waived(network: Network, proposition: str, *, true: bool = True) -> bool:
    """Whether a rule gives a proposition that value anywhere, and for free."""
    credits = network.credits(proposition, true=true)
    return any(Way() in each.ways and not each.penalty for each in credits)


def trait_in(network: Network, job: int | None, trait: str | None) -> str | None:
    """The trait that a demand asks for, or within a job, the job's."""
    return trait if job is None else network.jobs[job].trait


def demands(network: Network) -> list[Demand]:
    """Everywhere that robots are of use: for a visit, a round of a repeat or a stand-in."""
    asked = [(visit.ways, visit.job) for visit in network.visits]
    asked += [(hold.ways, each.job) for each in network.repeats for hold in each.body]
    asked += [(each.ways, None) for each in network.stand_ins]
    return [
        demand._replace(trait=trait_in(network, job, demand.trait))
        for name, job in dict.fromkeys(
            (name, job) for ways, job in asked for way in ways for name in way.present
        )
        for demand in network.demands[name]
    ]


def deadlines(network: Network, proposition: str, held: int) -> Iterator[int]:
    """The steps by which a proposition is due, having been `held` for so many more steps.

    Of a run of such steps, as under `always`, only the first two are given.
    """
    for visit in network.visits:
        if any(proposition in way.present for way in visit.ways):
            yield (first := min(network.range(visit.start)[1] + held, visit.window[1]))
            yield from [first + 1] * (first < visit.window[1])
    for repeat in network.repeats:
        start = network.range(repeat.start)[1]
        rounds = [(start + repeat.opens + repeat.slack, repeat.body), (start, repeat.excuse or ())]
        for step, hold in ((step, hold) for step, holds in rounds for hold in holds):
            if any(proposition in way.present for way in hold.ways):
                yield from (step + hold.last, step + hold.last + 1)
