import twtlc
from tests.support.paths import BENCHMARKS


def test_expanding_puts_a_penalty_on_each_way_to_take_an_edge():
    mission = twtlc.parse("mission A & C  relax A -> B cost 2  relax C -> D cost 3")
    expanded = twtlc.product(mission, expand=True)
    ways = {(t.guard.text, t.penalty) for t in expanded.automata[0].transitions}
    assert ways == {("A & C", 0), ("B & C", 2), ("A & D", 3), ("B & D", 5)}
    assert expanded.machines == ()


def test_an_expanded_product_shows_the_machines_states():
    mission = twtlc.parse("mission H^1 A  relax H^1 A -> H^1 B cost 2")
    states = twtlc.product(mission, expand=True).automata[0].states.values()
    assert {"A ‖ idle", "A ‖ step 1"} <= set(states)


def test_a_factored_product_is_no_larger_than_the_dfa():
    mission = twtlc.load(BENCHMARKS / "together-12.twtl")
    product = twtlc.product(mission)
    assert (product.automata, len(product.machines)) == (twtlc.dfa(mission).automata, 12)


def test_only_machines_that_can_matter_are_kept():
    text = "mission A  relax B -> C cost 1  edits toll { start s accept s  s -> s cost 1 }"
    assert [machine.text for machine in twtlc.product(twtlc.parse(text)).machines] == ["toll"]
