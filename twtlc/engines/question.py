"""What a search is asked, and what the passes make of it for the methods."""

from fractions import Fraction
from functools import cached_property

from twtlc.checker.words import Judge
from twtlc.graphs.fleet import Fleet
from twtlc.ir.automaton import Automata, Guards
from twtlc.ir.network import Network
from twtlc.pipeline import Pipeline, Source, mission_of
from twtlc.plans.evaluator import Evaluator


class Question:
    """One mission, with its past and its rules. `budget` caps the revision cost, and `encoding`
    names the model that the method `exact` is to solve.
    """

    def __init__(
        self,
        source: Source,
        pipeline: Pipeline,
        budget: Fraction | None = None,
        encoding: str | None = None,
    ) -> None:
        self.source, self.pipeline, self.mission = source, pipeline, mission_of(source)
        self.budget, self.encoding = budget, encoding
        self.edited = isinstance(source, Automata) and source.edited
        """Whether a person has changed the automata, which then outrank the formula."""

    @cached_property
    def fleet(self) -> Fleet:
        """The world and the team as arrays."""
        return Fleet(self.mission)

    @cached_property
    def network(self) -> Network:
        """The output of the tasks pass."""
        return self.pipeline.tasks(self.mission)

    @cached_property
    def guards(self) -> Guards:
        """The output of the dfa, product and guards passes."""
        return self.pipeline.guards(self.source)

    @cached_property
    def evaluator(self) -> Evaluator:
        """What judges the plans that are offered."""
        return Evaluator(Judge(self.guards if self.edited else self.mission), self.budget)
