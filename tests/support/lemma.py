"""The task network's lemma: every valid plan fits its network at no greater cost."""

from tests.support.exhaustive import word_of
from tests.support.fitting import Schedule, meets, price
from tests.support.meaning import DONE, FAILED, Editor, after, duty, revisions
from tests.support.yard import floor_of
from twtlc.networks.repeats import Rounds, unrolled
from twtlc.passes.tasks import tasks


def assert_reading_fits(network, picks, penalty, observed, credited):
    """A word on whose last step the mission finishes, with these picks and edits, fits."""
    assert price(network, picks) <= penalty, f"the network asks more for {picks}"
    for seen, letter in zip(observed, credited, strict=True):
        for name in seen ^ letter:
            stand_ins = network.credits(name, true=name in letter)
            assert any(meets(x.ways, seen) for x in stand_ins), f"nothing stands in for {name}"
    schedule, finish = Schedule(network, picks, credited, observed), len(credited) - 1
    misfit = f"{[*map(sorted, credited)]} with {picks} does not fit"
    assert schedule.find(finish), misfit
    for rounds in (Rounds.FREE, Rounds.SPARSE) if network.repeats else ():
        form, is_complete = unrolled(network, rounds)
        assert is_complete
        fits = Schedule(form, picks, credited, observed).find(finish, schedule.values)
        assert fits, f"{misfit} {rounds.name} rounds"


def assert_fits(mission, plan):
    """The lemma holds of a valid plan, and the network's demands say what its word does."""
    network, word = tasks(mission), word_of(mission, plan)
    assert_reading_fits(network, *_cheapest_reading(mission, word))
    floor = floor_of(mission, map(mission.proposition, network.demands))
    for step in range(network.now + 1, plan.finish + 1):
        team = floor.team_at(plan.robots, step)
        standing = [
            (x[0], r.traits) for x, r in zip(team, floor.crew, strict=True) if x and not x[1]
        ]
        for name, demands in network.demands.items():
            met = all(
                sum(place in places and trait in traits for place, traits in standing) >= least
                for places, trait, least in demands
            )
            true, why = name in floor.letter(team), f"the demands of {name}, at step {step}"
            assert met >= true if name in network.events else met == true, why  # It must act too.


def _cheapest_reading(mission, word):
    """How the mission finishes on a word's last step: picks, their price, the word, its edit."""
    editor, options = Editor(mission), revisions(mission)
    runs = [(penalty, n, (), duty(f), editor.start) for n, (_, f, penalty) in enumerate(options)]
    for step, letter in enumerate(word, 1):
        best = {}
        for paid, number, credited, todo, modes in runs:
            for later, edited, cost in editor.step(modes, letter):
                left = after(todo, edited)
                if left != FAILED and (left == DONE) == (step == len(word)):
                    run = paid + cost, number, (*credited, edited), left, later
                    best[left, later] = min(best.get((left, later), run), run, key=lambda x: x[0])
        runs = best.values()
    _, number, credited, *_ = min((x for x in runs if editor.accepts(x[-1])), key=lambda x: x[0])
    return options[number][0], options[number][2], word, credited
