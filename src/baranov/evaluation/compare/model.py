"""Fits side by side: likelihoods, tests of nested fits, Mohn's ρ, series and forecast weights."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import permutations

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.advice.ability import gives_advice
from baranov.advice.tac import obstacle, tac_of
from baranov.data.central import central_series
from baranov.data.dataset import Dataset, Origin
from baranov.data.fits import AtAge, Likelihood, Series
from baranov.data.result import Check, Evaluation, Result
from baranov.diagnostics.abilities import FittedElsewhere, OwnChecks, diagnostics_for
from baranov.diagnostics.checks import risk_checks
from baranov.diagnostics.records import Comparison, Failures
from baranov.diagnostics.retrospective import with_retrospective
from baranov.errors import InputError, refusal
from baranov.evaluation.advised import advised, settings_behind
from baranov.evaluation.compare import report
from baranov.evaluation.compare.differences import differing_settings, warnings_of
from baranov.evaluation.compare.likelihoods import is_nested
from baranov.evaluation.compare.members import with_members
from baranov.evaluation.compare.overview import overview_of
from baranov.evaluation.compare.pooled import PooledAdvice
from baranov.evaluation.compare.settings import CompareSettings
from baranov.messages import Message
from baranov.parallel.cluster import ClusterError
from baranov.parallel.map import Failure, Workers, parallel_map
from baranov.report.pages import Pages

_ROUNDING = 1e-3
"""How far a log-likelihood may lie from its maximum in a converged fit."""


@dataclass(frozen=True)
class Compared(Dataset):
    """The input of a comparison: the names of the fits, and the checksums of their data."""

    name: str
    fits: tuple[str, ...]
    origin: Origin = field(default_factory=Origin)
    catch_unit: str = ""


def comparison(
    results: Mapping[str, Result], settings: CompareSettings, workers: Workers | None = None
) -> Result:
    _require_fits(results)
    fits = {name: _with_rho(result, settings, workers) for name, result in results.items()}
    fits, unadvised = _with_advice(fits, workers) if settings.advice else (fits, [])
    overview, tests = overview_of(fits), _likelihood_ratios(fits)
    series = [central_series(Series.of(fit).summary).assign(fit=name) for name, fit in fits.items()]
    stacked = pd.concat(series, ignore_index=True)
    record = Comparison(overview, stacked[["fit", *stacked.columns.drop("fit")]], tests)
    checksums = {
        f"{name}/{file}": digest
        for name, fit in fits.items()
        for file, digest in fit.data.origin.checksums.items()
    }
    units = {fit.data.unit for fit in fits.values()}
    unit = units.pop() if len(units) == 1 else ""
    data = Compared(", ".join(fits), tuple(fits), Origin(checksums), unit)
    converged = all(fit.converged for fit in fits.values())
    warnings = (*_warnings(fits, overview, tests), *unadvised, *warnings_of(fits))
    result = record.added_to(Result(EVALUATION, data, settings, converged, warnings=warnings))
    result = result.extended(tables={"comparison_settings": differing_settings(fits)})
    if settings.weight_years:
        result = _with_weights(result, fits, settings.weight_years, workers)
    return with_members(result, fits)


def _require_fits(results: Mapping[str, Result]) -> None:
    if len(results) < 2:
        raise refusal("compare-needs-two")
    for name, result in results.items():
        if Series.find(result) is None:
            raise refusal("compare-no-series", name=name, model=result.model.name)


def _with_rho(fit: Result, settings: CompareSettings, workers: Workers | None) -> Result:
    if not fit.converged or "retro" not in diagnostics_for(fit.model):
        return fit
    return with_retrospective(fit, settings.retro, settings.lag, workers, settings.peeling)


def _with_advice(
    fits: Mapping[str, Result], workers: Workers | None
) -> tuple[dict[str, Result], list[Message]]:
    """Each fit that has no TAC gets the one of its own settings; or else a warning."""
    names = [n for n, f in fits.items() if f.converged and gives_advice(f.model) and not tac_of(f)]
    outcomes = parallel_map(_advised, [fits[name] for name in names], workers, "Advice")
    done, warnings = dict(fits), []
    for name, outcome in zip(names, outcomes, strict=True):
        if isinstance(outcome, Failure):
            warnings.append(msg.warning("compared-no-advice", name=name, cause=outcome.message))
        else:
            done[name] = outcome
    return done, warnings


def _advised(fit: Result) -> Result:
    return advised(fit, settings_behind(fit))


def _likelihood_ratios(fits: Mapping[str, Result]) -> pd.DataFrame:
    from scipy.special import chdtrc

    rows = []
    for (simple, one), (full, other) in permutations(fits.items(), 2):
        if one.converged and other.converged and is_nested(one, other):
            narrow, wide = Likelihood.of(one), Likelihood.of(other)
            statistic, df = 2 * (narrow.nll - wide.nll), wide.n_parameters - narrow.n_parameters
            p = chdtrc(df, max(statistic, 0)) if statistic > -2 * _ROUNDING else np.nan
            rows.append((simple, full, statistic, df, p))
    return pd.DataFrame(rows, columns=["simple", "full", "statistic", "df", "p"])


def _warnings(
    fits: Mapping[str, Result], overview: pd.DataFrame, tests: pd.DataFrame
) -> Iterator[Message]:
    for name, fit in fits.items():
        if not fit.converged:
            yield msg.warning("compared-not-converged", name=name)
        elif not _carries_weight(fit):
            tac = tac_of(fit)
            cause = msg.listed(tac.reasons, "; ") if tac else obstacle(fit)
            yield msg.warning("compared-not-reliable", name=name, cause=cause)
        if failed := Failures.of(fit).failed_refits.get("retro"):
            yield msg.warning("compared-peels-failed", name=name, failed=failed)
    firsts = overview.dropna(subset="data_set").drop_duplicates("data_set")["fit"].tolist()
    for other in firsts[1:]:
        yield msg.warning("compared-other-data", one=firsts[0], other=other)
    if len({tuple(at_age.fbar_ages) for at_age in map(AtAge.find, fits.values()) if at_age}) > 1:
        yield msg.warning("compared-other-ages")
    for test in tests[tests["p"].isna()].itertuples():
        yield msg.warning("compared-local-optimum", full=test.full, simple=test.simple)


def _carries_weight(fit: Result) -> bool:
    tac = tac_of(fit)
    return bool(tac.reliable) if tac else obstacle(fit) is None


def _with_weights(
    result: Result, fits: Mapping[str, Result], peels: int, workers: Workers | None
) -> Result:
    from baranov.evaluation.compare.weights import weigh

    fixed = [name for name, fit in fits.items() if fit.model.ability(FittedElsewhere)]
    usable = {name: fit for name, fit in fits.items() if _carries_weight(fit) and name not in fixed}
    if fixed and (len(usable) > 1 or "weight_years" in result.settings.model_fields_set):
        warning = msg.warning("compared-without-refits", names=", ".join(fixed))
        result = result.extended(warnings=[warning])
    if len(usable) < 2:
        return result
    try:
        ensemble = weigh(usable, peels, workers)
    except ClusterError:
        raise
    except InputError as error:
        return result.extended(warnings=[msg.warning("not-weighted", cause=error)])
    return result.extended(
        values={"weights": ensemble.weights}, tables=ensemble.tables, warnings=ensemble.warnings
    )


def _checks(result: Result) -> Iterator[Check]:
    if advice := PooledAdvice.find(result):
        is_low = any(msg.verbatim(text).code == "members-understated" for text in result.warnings)
        yield from risk_checks(advice.risk, advice.backtest_risk, advice.year + 1, is_low)


_ABILITIES = Pages(report.sections), OwnChecks(_checks)
EVALUATION = Evaluation("compare", Compared, CompareSettings, _ABILITIES)
