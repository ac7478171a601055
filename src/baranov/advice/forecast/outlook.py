"""The stock in the TAC year, as a control rule and the scenario table see it."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass

import numpy as np

from baranov.advice.forecast.projection import Outcome, Population, Projection, median
from baranov.arrays import Floats
from baranov.errors import refusal
from baranov.numerics.roots import falling_root


@dataclass(frozen=True)
class Consequence:
    """Medians when one catch is taken from every draw, and the risk of ending below Blim."""

    catch: float
    landings: float
    f: float
    biomass: float
    next_biomass: float
    risk: float


class Outlook:
    """What a control rule is given. A rule is a function from this to a TAC in tonnes.

    Attributes:
        year: The year of the TAC.
        biomass: The median SSB in that year, or the biomass of a production model. The setting
            ``rule_ssb`` can make it that of the year before.
        points: The reference points by name, such as ``"fmsy"`` and ``"blim"``.
        previous_tac: As given in the settings, or else the catch of the year before.
    """

    before: Sequence[Outcome] = ()
    """The years of the forecast that lead up to the TAC."""

    def __init__(
        self,
        start: Population,
        projection: Projection,
        points: Mapping[str, float],
        previous_tac: float,
    ) -> None:
        self._start, self._projection = start, projection
        self.year, self.points, self.previous_tac = start.year, points, previous_tac
        self.status_quo, self.max_f = projection.status_quo, start.max_f
        self.biomass = median(start.fished(start.unchanged_f).biomass)
        self._seen: dict[float, Consequence] = {}
        self._after: dict[float, Floats] = {}

    def point(self, name: str) -> float:
        """A reference point that a rule cannot do without."""
        if name not in self.points:
            raise refusal("rule-needs-point", name=name)
        return self.points[name]

    def under(self, points: Mapping[str, float]) -> "Outlook":
        """The same stock with other reference points."""
        other = copy(self)
        other.points, other._seen = points, {}
        return other

    def catches(self, f: float, years: int, quantile: float = 0.5) -> list[float]:
        """The catch in each of several years at one mean F, from the TAC year on."""
        return [float(np.quantile(outcome.catch, quantile)) for outcome in self._years(f, years)]

    def lowest_biomass(self, f: float, back: int, ahead: int) -> float:
        """From so many years before the TAC year to so many after it, at this F."""
        past = self._projection.result.summary[self._projection.BIOMASS].to_dict()
        past |= {outcome.start.year: median(outcome.biomass) for outcome in self.before}
        earlier = [past[year] for year in range(self.year - back, self.year) if year in past]
        later = [median(outcome.biomass) for outcome in self._years(f, ahead + 1)[1:]]
        return float(min(self.biomass, *earlier, *later))

    def _years(self, f: float, count: int) -> list[Outcome]:
        outcomes: list[Outcome] = []
        for _ in range(count):
            outcomes.append((outcomes[-1].next if outcomes else self._start).fished(f))
        return outcomes

    def path(self, tonnes: float) -> tuple[Outcome, Outcome]:
        """The TAC year, and the year after at the same F."""
        outcome = self._start.taking(tonnes)
        return outcome, outcome.next.fished(outcome.f)

    def taking(self, tonnes: float) -> Consequence:
        """What follows from this catch in the TAC year."""
        if tonnes not in self._seen:
            now, after = self.path(tonnes)
            medians = map(median, (now.catch, now.landings, now.f, now.biomass, after.biomass))
            catch, landings, f, biomass, later = medians
            risk = np.nan
            if self._projection.draws:
                # A draw that is aimed at Blim must not count as below it by a rounding error.
                risk = float(np.mean(after.biomass < self.points["blim"] * (1 - 1e-8)))
            self._seen[tonnes] = Consequence(catch, landings, f, biomass, later, risk)
            self._after[tonnes] = self._after[catch] = after.biomass
        return self._seen[tonnes]

    def draws_after(self, tonnes: float) -> Floats:
        """Each draw's biomass in the year after this catch."""
        return self._after[tonnes] if tonnes in self._after else self.path(tonnes)[1].biomass

    def catch(self, f: float, quantile: float = 0.5) -> float:
        """The catch at this mean F in the TAC year."""
        return self.catches(f, 1, quantile)[0]

    def catch_leaving(self, biomass: float | None, probability: float = 0.5) -> float:
        """The largest catch that leaves this biomass the year after; None: an unchanged one.

        So large a share of the draws as ``probability`` ends at or above it.
        """

        def excess(tonnes: float) -> float:
            then = self.taking(tonnes)
            left = then.next_biomass
            if probability != 0.5:
                draws = self.draws_after(tonnes)
                left = float(np.quantile(draws, 1 - probability, method="lower"))
            return left - (then.biomass if biomass is None else biomass)

        return falling_root(excess, self.catch(self.max_f))
