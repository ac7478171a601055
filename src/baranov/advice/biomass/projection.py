"""What the projections of all biomass models share: settings, reference points and scaling.

These models know B/Bmsy and F/Fmsy far better than B and F. So in advice a draw's biomass counts
relative to its own Bmsy, and its F to its own Fmsy, unless the user gives points of that kind.
"""

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from copy import copy
from typing import Self

from baranov import messages as msg
from baranov.advice.forecast.projection import Projection
from baranov.advice.points import Points, Source
from baranov.advice.settings import Quantity
from baranov.data.record import Record
from baranov.messages import Message

LIMIT, TRIGGER = 0.3, 0.5
"""Blim and Btrigger as shares of Bmsy, as ICES has them."""


class BiomassProjection(Projection):
    """It starts in the year after the last whole year of catch.

    Attributes:
        limit: Blim as a share of Bmsy, unless ``limit_biomass`` gives it.
    """

    BIOMASS, DEFAULT_RULE = "biomass", "production"
    SETTINGS: tuple[str, ...] = (
        *(*Quantity, "seed", "rule", "tac_year", "intermediate", "previous_tac"),
        *("previous_advice", "points", "tac_change"),
    )

    limit: float = LIMIT
    limit_biomass: float | None = None

    @abstractmethod
    def estimate(self, name: str) -> tuple[float, Message, float, float]:
        """Of ``bmsy``, ``fmsy`` or ``msy``: its value, its basis and its 95% limits."""

    def add_points(self, points: Points) -> Iterable[Record]:
        for name in ("bmsy", "fmsy", "msy"):
            points.offer(name, *self.estimate(name))
        bmsy = points.all["bmsy"]
        points.offer("blim", self.limit_biomass, msg.note("basis-given"), source=Source.USER)
        for name, share in (("blim", self.limit), ("btrigger", TRIGGER)):
            if share * bmsy.value < points.values.get("blim", 0):
                points.offer(name, points.get("blim"), msg.note("basis-equal", point="Blim"))
            basis = msg.note("basis-share-of-bmsy", share=share)
            points.offer(name, share * bmsy.value, basis, share * bmsy.low, share * bmsy.high)
        return ()

    @property
    def has_absolute_points(self) -> bool:
        """Whether the user has given any point as a biomass."""
        return bool(self.limit_biomass or self.settings.points.biomasses)

    def measured_by(self, points: Mapping[str, float]) -> Self:
        scaled = copy(self)
        scaled.relative_f = not self.settings.points.rates
        scaled.relative_biomass = not self.has_absolute_points
        return scaled
