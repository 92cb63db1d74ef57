"""Things to carry."""

from twtlc.ir.base import Cost, Data, Natural, Span, Verb


class Shipment(Data, frozen=True):
    """It lies at any of `sources`, and can be put down only at one of `targets`."""

    sources: tuple[str, ...]
    targets: tuple[str, ...]
    weight: Cost = 1.0
    pick_time: Natural = 0
    drop_time: Natural = 0
    only: str | None = None
    """The trait that a robot needs to carry it."""
    since: Natural = 0
    """No pick starts before this step, at which it was added to the mission."""
    span: Span | None = None

    @property
    def is_instant(self) -> bool:
        """Whether it can be picked and dropped at one step."""
        return not (self.pick_time or self.drop_time or set(self.sources).isdisjoint(self.targets))

    def places(self, action: Verb) -> tuple[str, ...]:
        """Where an action on it can be done."""
        return self.sources if action == "pick" else self.targets

    def time(self, action: Verb) -> int:
        """How many steps after its start an action on it ends."""
        return self.pick_time if action == "pick" else self.drop_time
