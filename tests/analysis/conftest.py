from math import inf

import pytest


@pytest.fixture(autouse=True)
def unhurried(monkeypatch):
    """`explain` gives each of its searches so many seconds, and no test may depend on speed."""
    monkeypatch.setattr("twtlc.analysis.explain._SECONDS_FOR_THE_CONFLICT", inf)
    monkeypatch.setattr("twtlc.analysis.repairs._SECONDS_EACH", inf)
    monkeypatch.setattr("twtlc.analysis.repairs._SECONDS_FOR_A_PROOF", inf)
