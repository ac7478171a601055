"""What a harvest rate on an absolute biomass adds to a result."""

from dataclasses import dataclass

from baranov.advice.records import StockSize, Tac
from baranov.data.result import Result


@dataclass(frozen=True, kw_only=True)
class HarvestAdvice(Tac):
    """A TAC that is a share of an estimated biomass. It rests on no forecast.

    Attributes:
        biomass: As estimated for ``biomass_year``. Like ``share`` it has 95% limits if the error
            of the estimate is known.
        harvest_rate: The rule's target; ``share`` is what it takes of this biomass.
        risk: The probability that the biomass less the TAC is below ``blim``.
    """

    year: int
    biomass: float
    biomass_year: int
    harvest_rate: float
    share: float
    biomass_low: float | None = None
    biomass_high: float | None = None
    share_low: float | None = None
    share_high: float | None = None
    blim: float | None = None
    btr: float | None = None
    risk: float | None = None

    def stock(self, result: Result) -> StockSize:
        return StockSize(self.biomass, result.summary["biomass"])
