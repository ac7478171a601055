"""One TAC from the members of a comparison.

Each member applies its rule to its own stock and reference points, which gives an F. The catches of
all members' draws at those Fs are pooled by weight, and the TAC is their median. That TAC is then
taken from every draw. Status and risk count each draw against its own member's points, so that
models of any family, whose biomass and F mean different things, can be pooled.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from baranov.advice.ability import projection_of
from baranov.advice.advise import until_the_tac_year
from baranov.advice.backtest.allowance import Allowance, judged_series
from baranov.advice.forecast.outlook import Outlook
from baranov.advice.forecast.projection import Projection, median
from baranov.advice.records import Advice, Tac
from baranov.arrays import Floats
from baranov.data.record import stored
from baranov.data.result import Result
from baranov.evaluation.advised import settings_behind

POOLED = ""
"""Stands for the pooled TAC in a column of members' names."""


@dataclass(frozen=True, kw_only=True)
class PooledAdvice(Tac):
    """The TAC of a comparison.

    Attributes:
        weighting: ``skill``, ``equal`` or ``given``; ``weights`` has every member, by name.
        risk: The weighted share of draws below their own member's Blim a year after the TAC.
        backtest_risk: The same with each member's back-test allowed for, if all have one.
        tac_low: The lowest TAC of a member that has weight; ``tac_high`` is the highest.
        status: Pooled ratios to each member's own points, with 95% limits.
        decisions: What the TAC of ``tac_of``, or the pooled one, would do if ``truth`` were right.
    """

    year: int
    weighting: str
    weights: dict[str, float]
    risk: float | None
    tac_low: float
    tac_high: float
    status: pd.DataFrame = stored("pooled_status")
    decisions: pd.DataFrame = stored("decision_table")
    backtest_risk: float | None = None


@dataclass(frozen=True)
class Member:
    """A result that has its `Advice`."""

    result: Result

    @cached_property
    def advice(self) -> Advice:
        return Advice.of(self.result)

    @cached_property
    def projection(self) -> Projection:
        projection = projection_of(self.result, settings_behind(self.result))
        return projection.measured_by(self.advice.points).for_intermediate_years()

    @cached_property
    def outlook(self) -> Outlook:
        """The same draws that its advice rests on."""
        return until_the_tac_year(self.projection, self.advice.points)[0]

    def backtest_risk(self, tac: float) -> float:
        """NaN without a back-test or a Blim."""
        allowance = Allowance.of(self.projection, judged_series(self.projection))
        has_blim = "blim" in self.advice.points
        return allowance.risk(self.outlook, tac) if allowance and has_blim else np.nan

    def catches(self) -> Floats:
        """Each draw's catch at the F that its TAC takes, with that TAC as their median."""
        outcome, _ = self.outlook.path(self.advice.tac)
        catches = outcome.start.fished(median(outcome.f)).catch
        return catches * self.advice.tac / (median(catches) or 1.0)

    def status(self, tac: float) -> dict[str, Floats]:
        """By draw, when this catch is taken. NaN where it has no such point."""
        now, after = self.outlook.path(tac)
        points = self.advice.points
        blim, trigger, fmsy = (points.get(name) or np.nan for name in ("blim", "btrigger", "fmsy"))
        return {
            "b_over_blim": now.biomass / blim,
            "b_over_btrigger": now.biomass / trigger,
            "f_over_fmsy": now.f / fmsy,
            "next_b_over_blim": after.biomass / blim,
        }


def pooled(members: Mapping[str, Member], weights: Mapping[str, float], how: str) -> PooledAdvice:
    """``weights`` add up to 1 over the members, whose advice is for one year."""
    used = {name: member for name, member in members.items() if weights[name] > 0}
    shares = [weights[name] for name in used]
    tac = mixture_quantile([member.catches() for member in used.values()], shares, 0.5)
    ratios = [member.status(tac) for member in used.values()]
    status = []
    for name in ratios[0]:
        draws = [ratio[name] for ratio in ratios]
        status.append((name, *(mixture_quantile(draws, shares, q) for q in (0.5, 0.025, 0.975))))
    risk = float(np.dot(shares, [member.outlook.taking(tac).risk for member in used.values()]))
    tested = float(np.dot(shares, [member.backtest_risk(tac) for member in used.values()]))
    tacs = [member.advice.tac for member in used.values()]
    return PooledAdvice(
        year=next(iter(used.values())).advice.year,
        tac=tac,
        rule="pooled",
        weighting=how,
        weights=dict(weights),
        risk=None if np.isnan(risk) else risk,
        backtest_risk=None if np.isnan(tested) else tested,
        tac_low=min(tacs),
        tac_high=max(tacs),
        status=pd.DataFrame(status, columns=["ratio", "value", "value_low", "value_high"]),
        decisions=pd.DataFrame(_decisions(members, tac)),
    )


def mixture_quantile(draws: Sequence[Floats], weights: Sequence[float], share: float) -> float:
    """Of sets of draws that each have a weight. In a gap between the sets it is the middle."""
    values = np.concatenate(draws)
    if np.isnan(values).any():
        return float("nan")
    order = np.argsort(values)
    counts = [len(d) for d in draws]
    each = np.repeat(np.divide(weights, counts), counts)
    ends = np.searchsorted(np.cumsum(each[order]) / each.sum(), [share - 1e-9, share + 1e-9])
    return float(values[order].take(ends, mode="clip").mean())


def _decisions(members: Mapping[str, Member], pooled_tac: float) -> Iterator[dict[str, object]]:
    tacs = {name: member.advice.tac for name, member in members.items()} | {POOLED: pooled_tac}
    for name, tac in tacs.items():
        for truth, member in members.items():
            status, risk = member.status(tac), member.outlook.taking(tac).risk
            ratios = {key: median(status[key]) for key in ("f_over_fmsy", "next_b_over_blim")}
            yield {"tac_of": name, "tac": tac, "truth": truth, **ratios, "risk": risk}
