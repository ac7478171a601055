"""The closed loop: assess, set a TAC, fish it, and again."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from baranov.advice.forecast.outlook import Outlook
from baranov.advice.forecast.projection import Outcome, Population
from baranov.advice.rules.rule import Amount, ControlRule
from baranov.advice.settings import AdviceSettings, Intermediate, Quantity
from baranov.arrays import Floats
from baranov.evaluation.mse.estimators import Estimator, Situation
from baranov.evaluation.mse.operating_model import OperatingModel
from baranov.evaluation.mse.settings import BASE, Clause, MseSettings


class Variant(NamedTuple):
    """One rule of the grid, in one operating model."""

    ftarget: float
    btrigger: float
    operating: str = BASE


class Paths(NamedTuple):
    """Each is (years, replicates), from the year before the first TAC.

    ``failed`` is 1 where the assessment that should have set the year's TAC failed.
    """

    catch: Floats
    biomass: Floats
    f: Floats
    failed: Floats


@dataclass(frozen=True)
class Trial:
    """All that a worker needs to run any block of replicates under any rule.

    Attributes:
        advice: The settings that hold in every year.
        opening: What is really fished before the first TAC, which is for ``first_year``.
        implementation: By operating model, the catch over the quota, (years, replicates).
        tac_years: How long a TAC holds, and so the years from one assessment to the next.
    """

    operating_models: Mapping[str, OperatingModel]
    estimator: Estimator
    rule: ControlRule
    advice: AdviceSettings
    points: Mapping[str, float]
    settings: MseSettings
    first_year: int
    opening: Intermediate
    previous_tac: float | None
    implementation: Mapping[str, Floats]
    tac_years: int = 1

    def run(self, variant: Variant, rows: slice) -> Paths:
        operating_model = self.operating_models[variant.operating]
        advice, points = self._aimed(variant)
        assess = self.estimator.for_block(operating_model, rows)
        fished = self._before(operating_model, rows)
        known = len(fished) - 1
        tac = fished[-1].catch.copy()
        if self.previous_tac is not None:
            tac[:] = self.previous_tac
        failed = np.zeros((self.settings.years + 1, len(tac)))
        carried, may_bank, tacs = np.zeros(len(tac)), np.zeros(len(tac)), []
        for step in range(self.settings.years):
            tacs.append(tac.copy())
            if step % self.tac_years == 0:
                now = Situation(step, fished, tacs, advice, points, self.settings.data_lag)
                # A replicate without an outlook keeps last year's TAC.
                failed[step + 1], may_bank[:] = 1, 0
                for where, outlook in assess(now):
                    tac[where] = decided = self.rule.decide(outlook, advice).tac
                    failed[step + 1, where] = 0
                    if self.settings.banking:
                        may_bank[where] = self._may_bank(outlook, decided)
            # Banking and borrowing in turn is the most that the scheme allows.
            moved = may_bank * self.settings.banking * tac * (-1) ** step
            quota, carried = np.maximum(tac + carried - moved, 0), moved
            taken = quota * self.implementation[variant.operating][step, rows]
            fished.append(fished[-1].next.taking(taken))
        series = np.array([(year.catch, year.biomass, year.f) for year in fished[known:]])
        return Paths(series[:, 0], series[:, 1], series[:, 2], failed)

    def _aimed(self, variant: Variant) -> tuple[AdviceSettings, dict[str, float]]:
        rule, f = self.rule, variant.ftarget
        advice = rule.target_setting[1](self.advice, f) if rule.target_setting else self.advice
        return advice, {**self.points, rule.target: f, rule.trigger: variant.btrigger}

    def _before(self, operating_model: OperatingModel, rows: slice) -> list[Outcome]:
        """The years before the first TAC."""
        fished: list[Outcome] = []
        stock = operating_model.start(rows)
        status_quo = stock.unchanged_f
        while stock.year < self.first_year:
            is_known = stock.year <= operating_model.last_catch_year
            fished.append(stock.fished(status_quo) if is_known else self._open(stock, status_quo))
            stock = fished[-1].next
        return fished

    def _open(self, stock: Population, status_quo: Floats) -> Outcome:
        quantity, value = self.opening.target_in(stock.year) or (Quantity.F_MULTIPLIER, 1.0)
        if quantity in (Quantity.CATCH, Quantity.LANDINGS):
            outcome = stock.taking(value, landed=quantity is Quantity.LANDINGS)
        else:
            outcome = stock.fished(value if quantity is Quantity.F else status_quo * value)
        cap = self.opening.cap_in(stock.year)
        return outcome if cap is None else stock.taking(np.minimum(outcome.catch, cap))

    def _may_bank(self, outlook: Outlook, tac: Amount) -> Amount:
        if self.settings.banking_clause is Clause.D:
            return outlook.biomass >= outlook.point(self.rule.trigger)
        bpa, fpa, then = outlook.point("bpa"), outlook.point("fpa"), outlook.taking(tac)
        is_unsafe = (then.f > fpa) | (then.next_biomass < bpa)
        return np.logical_not((outlook.biomass < bpa) & is_unsafe)
