"""The checklist: every threshold by which a result passes or fails is here or in its model."""

from collections.abc import Iterable, Iterator
from typing import get_args

from baranov import messages as msg
from baranov.advice.records import Advice, Assumptions, Forecast
from baranov.advice.reference_points.long_run import RISK
from baranov.advice.tac import judged, tac_of
from baranov.data.fits import Predation
from baranov.data.names import fleet_label, series_label
from baranov.data.result import Check, Result
from baranov.data.table import spans
from baranov.diagnostics import records
from baranov.diagnostics.abilities import FittedElsewhere, OwnChecks
from baranov.diagnostics.pattern import RHO_RANGE
from baranov.messages import Message

LEVEL = 0.05
"""Of the residual tests, shared among the fleets tested."""
LARGEST_SHIFT = 0.2
"""How far leaving out an index may move the biomass of a model that gives no interval."""
LARGEST_BIAS = 0.1
"""Of the refits to simulated data."""

_JUDGED = ("ssb", "biomass", "abundance", "fbar", "f")
_TESTS = {
    "bias_p": "residual-bias",
    "autocorrelation_p": "residual-autocorrelation",
    "normality_p": "residual-normality",
}


def checked(result: Result) -> Result:
    """With the verdict on its TAC and its checklist, in place of any earlier ones.

    Every command and public function returns its result through this.
    """
    result = judged(result)
    own_checks = result.model.ability(OwnChecks)
    groups = (_advice, _fit, _residuals, _retrospective, _influence, _hindcast, _stability)
    return result.with_checks(
        check
        for group in (*groups, *([own_checks.of] if own_checks else []))
        for check in group(result)
    )


def _advice(result: Result) -> Iterator[Check]:
    if tac := tac_of(result):
        yield Check.of("tac-reliable", tac.reliable, msg.listed(tac.reasons, "; "))
    if advice := Advice.find(result):
        year = advice.year + 1
        yield from risk_checks(advice.risk, advice.backtest_risk, year, advice.is_understated)
    if forecast := Forecast.find(result):
        yield Check.of("targets", forecast.targets["reached"].all())


def risk_checks(
    risk: float | None, tested: float | None, year: int, is_understated: bool
) -> Iterator[Check]:
    """By the back-tested risk, if there is one."""
    if tested is not None:
        detail = msg.note("backtest-risk-found", risk=100 * tested, year=year)
        yield Check.of("risk", tested <= RISK, detail, limit=RISK)
    elif risk is not None:
        if is_understated:
            yield Check.of("risk-complete", False, msg.note("risk-may-be-higher"))
        # A low risk that is understated proves nothing.
        if risk > RISK or not is_understated:
            detail = msg.note("risk-found", risk=100 * risk, year=year)
            yield Check.of("risk", risk <= RISK, detail, limit=RISK)


def _fit(result: Result) -> Iterator[Check]:
    if not result.model.ability(FittedElsewhere):
        yield Check.of("convergence", result.converged)
    yield Check.of("warnings", not result.warnings, count=len(result.warnings))
    if predation := Predation.find(result):
        detail = msg.note("number-of-fits", count=predation.fits)
        yield Check.of("cannibalism", predation.converged, detail)
    if counts := records.Failures.of(result).failed_refits:
        batches = filter(None, (kind.find(result) for kind in get_args(records.Refits)))
        failed, total = sum(counts.values()), sum(len(batch.runs) for batch in batches)
        yield Check.of("refits", not failed, msg.note("refits-failed", failed=failed, total=total))


def _residuals(result: Result) -> Iterator[Check]:
    if (statistics := records.ResidualStatistics.find(result)) is None:
        return
    for column, code in _TESTS.items():
        tested = statistics.tests.dropna(subset=column)
        if len(tested):
            level = LEVEL / len(tested)
            rejected = [fleet_label(name) for name in tested["fleet_name"][tested[column] < level]]
            detail = msg.note("p-below" if rejected else "no-p-below", level=level)
            yield Check.of(code, not rejected, detail, fleets=msg.listed(rejected))


def _retrospective(result: Result) -> Iterator[Check]:
    if (retro := records.Retrospective.find(result)) and (rho := retro.known_rho):
        judged, (low, high) = {name: rho[name] for name in _JUDGED if name in rho} or rho, RHO_RANGE
        years = spans(retro.differences["year"][retro.differences["series"].isin(judged)])
        figures = _percentages(judged.items())
        detail = msg.note("rho-found", years=years, figures=figures, low=low, high=high)
        yield Check.of("retrospective", all(low <= r <= high for r in judged.values()), detail)
        if retro.major is not None and (retro.major or not low <= rho["ssb"] <= high):
            yield _pattern(result, retro, rho["ssb"])


def _pattern(result: Result, retro: records.Retrospective, rho: float) -> Check:
    """ICES adjusts for a major pattern, unless that would raise the stock."""
    assumptions = Assumptions.find(result)
    found = msg.note("pattern-no-limits")
    if "ssb_low" in result.summary:
        found = msg.note("pattern-peels-outside", count=len(retro.peels_outside or ()))
    if retro.major and assumptions and assumptions.rho is not None:
        return Check("retro-pattern", True, msg.note("pattern-adjusted"), found)
    if retro.major:
        then = msg.note("pattern-underestimates" if rho < 0 else "pattern-to-adjust")
        found = msg.listed([found, then], "; ")
    return Check.of("retro-pattern", not retro.major, found)


def _influence(result: Result) -> Iterator[Check]:
    if (runs := records.LeaveOneOut.find(result)) is None:
        return
    rows = runs.differences[runs.differences["series"].isin(["ssb", "biomass"])]
    if (rows := rows.dropna(subset="difference")).empty:
        return
    worst = rows.iloc[int(rows["difference"].abs().argmax())]
    if rows[["full_low", "full_high"]].notna().all(axis=None):
        passed = bool(rows["refit"].between(rows["full_low"], rows["full_high"]).all())
        rule = msg.note("within-interval")
    else:
        passed = abs(worst["difference"]) <= LARGEST_SHIFT
        rule = msg.note("largest-shift", limit=LARGEST_SHIFT)
    index, change = fleet_label(worst["without"]), worst["difference"]
    detail = msg.note("shift-found", index=index, year=worst["year"], change=change, rule=rule)
    yield Check.of("index-influence", passed, detail)


def _hindcast(result: Result) -> Iterator[Check]:
    if (hindcast := records.Hindcast.find(result)) and hindcast.mase:
        scores = (msg.note("score", name=name, mase=mase) for name, mase in hindcast.mase.items())
        detail = msg.note("mase-found", scores=msg.listed(scores, "; "))
        yield Check.of("hindcast-skill", max(hindcast.mase.values()) < 1, detail)


def _stability(result: Result) -> Iterator[Check]:
    if jitter := records.Jitter.find(result):
        same, worse, better = jitter.optima.same, jitter.optima.worse, jitter.optima.better
        detail = msg.note("optima-found", same=same, worse=worse, better=better)
        yield Check.of("restarts", same > 0 and not better, detail)
    if (test := records.SelfTest.find(result)) and len(errors := test.errors):
        figures = _percentages(zip(errors["series"], errors["bias"], strict=True))
        detail = msg.note("bias-found", figures=figures, limit=LARGEST_BIAS)
        yield Check.of("self-test", (errors["bias"].abs() <= LARGEST_BIAS).all(), detail)


def _percentages(shares: Iterable[tuple[str, float]]) -> Message:
    figures = (msg.note("percentage", name=series_label(n), share=share) for n, share in shares)
    return msg.listed(figures, "; ")
