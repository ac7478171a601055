"""Reference points and the outlook of a production result.

These models know B/Bmsy and F/Fmsy far better than B and F. So a draw's biomass counts relative
to its own Bmsy, and its F to its own Fmsy, unless the user gives reference points of that kind.
"""

from collections.abc import Callable, Mapping

import numpy as np

from baranov.advice.outlook import Consequence, Outlook
from baranov.advice.points import Points
from baranov.advice.population import median
from baranov.advice.settings import AdviceSettings, Quantity
from baranov.advice.targets import Target, is_met, out_of_reach
from baranov.arrays import Floats
from baranov.data.result import Result
from baranov.models.production.projection import Projection, project


def add_production_points(points: Points, result: Result) -> None:
    values = result.values
    for name in ("bmsy", "fmsy", "msy"):
        low, high = (values.get(f"{name}_{side}") or np.nan for side in ("low", "high"))
        points.offer(name, values[name], "From the production models", low, high)
    bmsy = points.all["bmsy"]
    for name, share in (("blim", 0.3), ("btrigger", 0.5)):
        points.offer(
            name, share * bmsy.value, f"{share} × Bmsy", share * bmsy.low, share * bmsy.high
        )


class ProductionOutlook(Outlook):
    """F is the catch over the biomass at the start of the year."""

    max_f = 1e6
    """The projection has its own limit on the share of the stock that can be taken."""

    def __init__(
        self,
        result: Result,
        settings: AdviceSettings,
        points: Mapping[str, float],
        year: int,
        intermediate: Callable[[float], Target],
    ) -> None:
        self._result, self._seed, self.points, self.year = result, settings.seed, points, year
        last = result.summary.dropna(subset="catch").iloc[-1]
        self._waiting = year - int(str(last.name)) - 1
        given = settings.points.model_dump(exclude_none=True)
        self.relative_f = not any(name.startswith("f") for name in given)
        self.relative_biomass = not any(name.startswith("b") for name in given)
        self.status_quo = self._status_quo(int(str(last.name)))
        self._intermediate = intermediate(self.status_quo)
        idle = self._project(Target(Quantity.CATCH, 0.0), 1)
        self._odd = slice(0, (len(idle.bmsy) - 1) | 1)
        self.biomass = median(self._biomass(idle)[self._waiting])
        self.waiting_years = [self._medians(idle, i) for i in range(self._waiting)]
        aim = self._intermediate
        self.warnings = [
            out_of_reach(aim.quantity, aim.value, year - self._waiting + i, then.catch)
            for i, then in enumerate(self.waiting_years)
            if aim.quantity is not Quantity.F and not is_met(then.catch, aim.value)
        ]
        before = self.waiting_years[-1].catch if self._waiting else float(last["catch"])
        self.previous_tac = before if settings.previous_tac is None else settings.previous_tac

    def catches(self, f: float, years: int, quantile: float = 0.5) -> list[float]:
        catch = self._project(Target(Quantity.F, f), years).catch[self._waiting :, self._odd]
        return [float(tonnes) for tonnes in np.quantile(catch, quantile, axis=1)]

    def taking(self, tonnes: float) -> Consequence:
        return self._medians(self._project(Target(Quantity.CATCH, tonnes), 1), self._waiting)

    def _status_quo(self, year: int) -> float:
        """The F of the last catch, from the draws so that it is on their scale.

        They hold only the biomass after that year, so the summary's trend steps them back.
        """
        summary, draws = self._result.summary, self._result.tables["draws"]
        trend = summary["biomass"][year + 1] / summary["biomass"][year]
        f = summary["catch"][year] * trend / draws["biomass_0"]
        scale = self.points["fmsy"] * draws["bmsy"] / draws["msy"] if self.relative_f else 1
        return float(np.median(f * scale))

    def _project(self, target: Target, years: int) -> Projection:
        def catch(year: int, biomass: Floats, bmsy: Floats, fmsy: Floats) -> Floats | float:
            aim = self._intermediate if year < self.year else target
            if aim.quantity is not Quantity.F:
                return aim.value
            return aim.value * biomass * (fmsy / self.points["fmsy"] if self.relative_f else 1)

        return project(self._result, self._waiting + years, catch, self._seed)

    def _biomass(self, projection: Projection) -> Floats:
        scale = self.points["bmsy"] / projection.bmsy if self.relative_biomass else 1
        return np.asarray(projection.biomass * scale)[:, self._odd]

    def _medians(self, projection: Projection, index: int) -> Consequence:
        now, after = self._biomass(projection)[index : index + 2]
        scale = self.points["fmsy"] / projection.fmsy if self.relative_f else 1
        f = median((projection.f[index] * scale)[self._odd])
        catch = median(projection.catch[index, self._odd])
        return Consequence(catch, catch, f, median(now), median(after), self._risk(after))
