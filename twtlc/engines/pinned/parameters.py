"""How hard `pinned` tries."""

from dataclasses import dataclass

from twtlc.parameters import Parameters


@dataclass(frozen=True)
class Pinned(Parameters):
    """The first three are for `forks`, and the rest for `waits`."""

    most_cases: int = 80
    """How many models the branch and bound on forks solves."""
    many_places: int = 150
    """If more are read, a first pass looks only at the nearest."""
    quick: float = 1.0
    """A model of less effort is solved in the turn that built it."""
    most_pairs: int = 6_000_000
    """Of nodes, in all the cases."""
    most_branches: int = 3_000
    short_hold: int = 4
    """A hold of more steps is looked at only where it begins and ends."""
    most_ways: int = 4
    """How many routes between two places are told apart."""
