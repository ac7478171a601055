"""What SPiCT refuses, what it warns of, and its lines of the checklist."""

import math
from collections.abc import Iterator

import numpy as np

from baranov import messages as msg
from baranov.data.names import series_label
from baranov.data.result import Check, Result
from baranov.data.table import spans
from baranov.data.timed import CATCH, EFFORT, TimedSeries
from baranov.diagnostics.checks import LEVEL
from baranov.diagnostics.records import Retrospective
from baranov.errors import refusal
from baranov.messages import Message
from baranov.models.spict.layout import Layout
from baranov.models.spict.records import Estimates, ResidualTests
from baranov.models.spict.residuals import TESTS
from baranov.models.spict.search import Search, is_sound
from baranov.models.spict.settings import SpictSettings
from baranov.models.spict.tables import POINTS, SPICT_NAMES, STATUS
from baranov.numerics.laplace.hessian import FLAT
from baranov.numerics.laplace.optimise import Optimum

FEWEST_VALUES = 5
MOST_POINTS = 10_000
SHAPE_RANGE = (0.1, 0.9)
"""Of Bmsy/K."""
LARGEST_SD = 1.0
"""On the log scale. With more, a value would often be wrong by a factor of three."""
LARGEST_RHO = 0.2
_WIDEST_STATUS = 100
_LARGEST_CORRECTION = 0.15
_LARGEST_SEASONAL_SHIFT = 0.05


def series_name(name: str) -> str:
    """The catch and the effort are translated when shown; a user's index is not."""
    return msg.term(name) if name in (CATCH, EFFORT) else name


def require_known_indices(data: TimedSeries, settings: SpictSettings) -> None:
    """Settings must name indices that the data have. A refit may have lost one."""
    for name in (*settings.index_timing, *settings.priors.by_index):
        if name not in data.indices:
            raise refusal("no-such-index", index=name, known=", ".join(data.indices))
    for name, share in settings.index_timing.items():
        if (given := data.indices[name].time % 1).any() and not np.allclose(given, share):
            raise refusal("spict-timing-twice", name=name)


def require_enough(layout: Layout) -> None:
    catches, *others = (len(series) for series in layout.observed.values())
    if min(catches, sum(others)) < FEWEST_VALUES:
        raise refusal("spict-too-short", catches=catches, others=sum(others), least=FEWEST_VALUES)
    if layout.points > MOST_POINTS:
        raise refusal("spict-grid-too-long", points=layout.points, most=MOST_POINTS)
    if layout.seasons > layout.steps:
        raise refusal("spict-seasons-above-steps", seasons=layout.seasons, steps=layout.steps)


def about_data(layout: Layout) -> Iterator[Message]:
    for name, series in layout.data.series.items():
        if name not in layout.rows:
            yield msg.warning("spict-series-empty", name=series_name(name))
        elif years := spans(np.unique(series.year[series.value <= 0])):
            code = "spict-zero-catch" if name == CATCH else "spict-not-positive"
            yield msg.warning(code, name=series_name(name), years=years)
    inner = range(layout.observed[CATCH].year[0] + 1, layout.data.last_catch_year + 1)
    if inner and (unknown := np.isnan(layout.data.catch.yearly(inner))).any():
        yield msg.warning("spict-catch-gaps", years=spans(np.array(inner)[unknown]))


def about_fit(search: Search, optimum: Optimum, fit: Estimates) -> Iterator[Message]:
    names = np.array([SPICT_NAMES[parameter.name] for parameter in search.layout.parameters])
    values, vectors = np.linalg.eigh(optimum.curvature[np.ix_(optimum.free, optimum.free)])
    flat = np.abs(vectors[:, values <= FLAT]).max(axis=1, initial=0) > 0.3
    if optimum.converged and flat.any():
        listed = ", ".join(dict.fromkeys(names[optimum.free][flat]))
        yield msg.warning("spict-not-determined", names=listed)
    elif not is_sound(optimum):
        yield msg.warning("spict-not-converged")
    if (pressed := ~optimum.free & (search.box.low < search.box.high)).any():
        yield msg.warning("spict-at-bound", names=", ".join(dict.fromkeys(names[pressed])))
    if fit.points_used != search.layout.settings.reference_points:
        yield msg.warning("spict-points-deterministic")
    ratios = [fit.quantity(name)[0] / fit.quantity(f"deterministic_{name}")[0] for name in POINTS]
    if (shift := max(abs(ratio - 1) for ratio in ratios)) > _LARGEST_CORRECTION:
        yield msg.warning("spict-points-far-apart", shift=100 * shift)
    if abs(fit.mean_over_target - 1) > _LARGEST_SEASONAL_SHIFT:
        yield msg.warning("spict-seasonal-target", ratio=fit.mean_over_target)


def obstacle(result: Result) -> Message | None:
    """Why the fit cannot carry advice, if it cannot."""
    limits = (Estimates.of(result).quantity(name)[1:] for name in STATUS)
    is_vague = any(high > _WIDEST_STATUS * low for low, high in limits)
    return msg.note("spict-status-unknown", factor=_WIDEST_STATUS) if is_vague else None


def orders_of_magnitude(low: float, high: float) -> int:
    """As SPiCT counts them."""
    return math.floor(math.log10(high)) - math.floor(math.log10(low))


def checklist(result: Result) -> Iterator[Check]:
    """The guidelines for accepting a fit. Convergence and restarts are shared checks."""
    fit, (low, high) = Estimates.of(result), SHAPE_RANGE
    shape = fit.quantity("bmsy_over_k")[0]
    detail = msg.note("spict-shape-found", share=shape, low=low, high=high)
    yield Check.of("spict-shape", low <= shape <= high, detail)
    sds = fit.parameters[fit.parameters["name"].str.startswith("logsd")]
    value, name = max(zip(sds["value"], sds["name"], strict=True))
    detail = msg.note("spict-sd-found", name=name.removeprefix("log"), sd=value, limit=LARGEST_SD)
    yield Check.of("spict-noise", value <= LARGEST_SD, detail)
    if fit.covariance is not None:
        limits = fit.quantities[["low", "high"]].to_numpy(float)
        is_finite = result.converged and np.isfinite(limits).all() and (limits > 0).all()
        yield Check.of("spict-errors", is_finite)
        if is_finite:
            b, f = (orders_of_magnitude(*fit.quantity(name)[1:]) for name in STATUS)
            yield Check.of("spict-limits", max(b, f) <= 1, msg.note("spict-orders", b=b, f=f))
    yield from _residuals(result)
    yield from _retrospective(result)


def _residuals(result: Result) -> Iterator[Check]:
    if (tests := ResidualTests.find(result)) and len(tests.table):
        failed = tests.table[list(TESTS)].to_numpy(float) < LEVEL
        names = list(map(series_name, tests.table["series"].to_numpy()[failed.any(axis=1)]))
        detail = msg.note("spict-tests-failed", failed=failed.sum(), total=failed.size)
        yield Check.of("spict-residuals", not names, detail, names=msg.listed(names))


def _retrospective(result: Result) -> Iterator[Check]:
    """B/Bmsy and F/Fmsy must not drift, nor end outside the limits of the full fit."""
    retro, summary = Retrospective.find(result), result.summary
    if retro is None or not set(STATUS) <= set(retro.known_rho):
        return
    ends = retro.differences[retro.differences["series"].isin(STATUS)]
    outside = sum(
        not summary[f"{name}_low"][year] <= value <= summary[f"{name}_high"][year]
        for name, year, value in ends[["series", "year", "refit"]].itertuples(index=False)
        if f"{name}_low" in summary
    )
    rho = {name: retro.known_rho[name] for name in STATUS}
    shares = (msg.note("percentage", name=series_label(name), share=rho[name]) for name in rho)
    figures = msg.listed(shares, "; ")
    detail = msg.note("spict-drift-found", figures=figures, limit=LARGEST_RHO, outside=outside)
    is_steady = max(map(abs, rho.values())) <= LARGEST_RHO
    yield Check.of("spict-retrospective", is_steady and not outside, detail)
