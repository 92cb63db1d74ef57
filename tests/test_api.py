import twtlc
from tests.support.paths import SAMPLES


def test_every_public_name_loads():
    assert all(callable(getattr(twtlc, name)) for name in twtlc.__all__)


def test_the_passes_compose(tmp_path):
    mission = twtlc.load(SAMPLES / "task-rules.twtl")
    model = twtlc.emit(twtlc.guards(twtlc.product(twtlc.dfa(mission))))
    plan = twtlc.decode(model, twtlc.solve_model(model))
    twtlc.write(plan, tmp_path / "plan.json")
    assert twtlc.read(tmp_path / "plan.json") == plan
    assert repr(plan) == "<Plan optimal: cost 12, 1 robot, finishes at step 10>"
