"""Management strategy evaluation: runs the rules of a design, and records how they did."""

import inspect
from collections.abc import Iterable, Iterator
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from time import perf_counter
from typing import Any

import pandas as pd

from baranov import __version__
from baranov import messages as msg
from baranov.advice.reference_points.long_run import RISK
from baranov.data.central import central_series
from baranov.data.dataset import TONNES, Origin
from baranov.data.result import Check, Evaluation, Result
from baranov.diagnostics.abilities import OwnChecks
from baranov.evaluation.mse import performance, report
from baranov.evaluation.mse.design import Advised, Design, design_of
from baranov.evaluation.mse.loop import Variant
from baranov.evaluation.mse.records import ClosedLoop, Tested, chosen_among, judged
from baranov.evaluation.mse.runs import Runs
from baranov.evaluation.mse.saved import Saved
from baranov.evaluation.mse.search import Score, search
from baranov.evaluation.mse.settings import BASE, Estimator, MseSettings
from baranov.io.results.records import to_record
from baranov.parallel.map import Workers
from baranov.report.pages import Pages

MOST_FAILED = 0.05
"""The share of refits above which the fallback, and not the rule, is being tested."""


class _Results:
    """The tables of the variants that have been run."""

    def __init__(self, runs: Runs, blim: float) -> None:
        self._runs, self._blim = runs, blim
        self.rows: dict[Variant, list[dict[str, Any]]] = {}
        self.trajectories: dict[Variant, pd.DataFrame] = {}
        self.single_runs: dict[Variant, pd.DataFrame] = {}

    def run(self, variants: Iterable[Variant]) -> None:
        year = self._runs.trial.first_year
        new = [variant for variant in variants if variant not in self.rows]
        for variant, paths in self._runs.of(new):
            self.rows[variant] = list(performance.performance(variant, paths, self._blim))
            self.trajectories[variant] = performance.trajectories(variant, paths, year, self._blim)
            self.single_runs[variant] = performance.single_runs(variant, paths, year)

    def score(self, variant: Variant) -> Score:
        if variant not in self.rows:
            self.run([variant])
        last = self.rows[variant][-1]
        return Score(last["catch"], last["risk3"] <= RISK)

    @property
    def order(self) -> list[Variant]:
        return sorted(self.rows, key=lambda c: (c.operating != BASE, c.operating, *c[:2]))

    @property
    def performance(self) -> pd.DataFrame:
        return pd.DataFrame([row for variant in self.order for row in self.rows[variant]])


def evaluate(
    truth: Advised, assessed: Advised, settings: MseSettings, workers: Workers, resume: Path | None
) -> Result:
    began = perf_counter()
    design, advice = design_of(truth, assessed, settings, workers), truth.advice
    is_refit = settings.estimator is Estimator.REFIT
    # Without refits a whole grid takes less time to work out than to write down.
    folder = resume if is_refit else None
    saved = Saved(folder, _fingerprint(truth, assessed, settings) if folder else "")
    blim = settings.blim or advice.points["blim"]
    results = _Results(Runs(design.trial, workers, saved), blim)
    _run(design, settings, results)
    table, base = results.performance, design.trial.operating_models[BASE]
    chosen = chosen_among(table)
    fit = truth.result
    past = central_series(fit.summary).rename(columns={truth.kind.BIOMASS: "ssb", "f": "fbar"})
    assessments = len(range(0, settings.years, design.trial.tac_years))
    record = ClosedLoop(
        rule=assessed.rule_name,
        has_target=assessed.indicators is None,
        blim=blim,
        first_year=advice.year,
        period=str(judged(table)["period"].iloc[0]),
        chosen=chosen,
        biomass=truth.kind.BIOMASS,
        in_tonnes=fit.data.unit == TONNES,
        blim_estimated=not settings.blim and "blim" in advice.estimated_points,
        assumes_tac=design.assumes_tac,
        surveys=base.surveys,
        stopped=base.stopped,
        recruitment_years=base.sources.get("recruitment_years"),
        biology_years=base.sources.get("biology_years"),
        selection_years=base.sources.get("selection_years"),
        assessment=assessed.refitted.model.name if is_refit else None,
        refits=is_refit * len(results.rows) * settings.replicates * assessments,
        failed_refits=int(table["failed_refits"].sum()),
        error_sd=design.error.sd if design.error else None,
        error_autocorrelation=design.error.autocorrelation if design.error else None,
        performance=table,
        trajectories=pd.concat(map(results.trajectories.get, results.order), ignore_index=True),
        single_runs=results.single_runs[Variant(chosen.ftarget, chosen.btrigger)],
        past=past[["catch", "ssb", "fbar"]].reset_index(),
    )
    data = Tested(fit.data.name, fit.model.name, Origin(fit.data.origin.checksums), fit.data.unit)
    result = Result(EVALUATION, data, settings, fit.converged, warnings=design.warnings)
    return record.added_to(result).extended(seconds={"mse": perf_counter() - began})


def _run(design: Design, settings: MseSettings, results: _Results) -> None:
    """After a search, only the rule that it found meets the other operating models."""
    pairs = [(f, b) for f in design.ftargets for b in design.btriggers]
    if settings.search:
        search(design.ftargets, design.btriggers, results.score)
        best = chosen_among(results.performance)
        pairs = [(best.ftarget, best.btrigger)]
    results.run(Variant(f, b, name) for name in design.trial.operating_models for f, b in pairs)


def _fingerprint(truth: Advised, assessed: Advised, settings: MseSettings) -> str:
    """Of all that a replicate depends on, but for the grid and the number of replicates."""
    parts: list[object] = [
        __version__,
        settings.model_dump_json(exclude={"ftarget", "btrigger", "search", "blim", "replicates"}),
    ]
    for advised in (truth, assessed):
        fit = advised.refitted
        parts += [fit.model.name, repr(to_record(fit.data)), fit.settings.model_dump_json()]
        parts += [advised.settings.model_dump_json(), repr(advised.advice.points)]
    if rule := assessed.rule.function:
        from cloudpickle import dumps

        parts.append(dumps(rule))
        with suppress(OSError, TypeError):
            parts.append(Path(inspect.getfile(rule)).read_bytes())
    return sha256(repr(parts).encode()).hexdigest()


def _checks(result: Result) -> Iterator[Check]:
    record = ClosedLoop.of(result)
    row = record.of_chosen(record.judged).iloc[0]
    risk, error = row["risk3"], row["risk3_se"]
    detail = msg.note("mse-risk-found", risk=100 * risk, f=row["ftarget"], b=row["btrigger"])
    if not record.has_target:
        detail = msg.note("mse-rule-risk-found", risk=100 * risk, rule=record.rule)
    # With no replicate below Blim the error is zero, so use the one that the limit itself has.
    count = result.settings.replicates
    error = max(error, (RISK * (1 - RISK) / count) ** 0.5) if count > 1 else 1.0
    if is_clear := abs(risk - RISK) >= 2 * error:
        yield Check.of("mse-precautionary", record.chosen.precautionary, detail, limit=RISK)
    else:
        yield Check.of("mse-too-close", False, detail, limit=RISK)
    detail = msg.note("mse-error-found", error=100 * error, count=count)
    yield Check.of("mse-replicates", is_clear, detail)
    if record.refits:
        detail = msg.note("refits-failed", failed=record.failed_refits, total=record.refits)
        yield Check.of("mse-refits", record.failed_refits <= MOST_FAILED * record.refits, detail)


EVALUATION = Evaluation("mse", Tested, MseSettings, (Pages(report.sections), OwnChecks(_checks)))
