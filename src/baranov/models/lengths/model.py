"""From length frequencies and a life history to the indicators and LBSPR of each year."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from baranov import messages as msg
from baranov.advice.empirical import WithoutStock
from baranov.arrays import Floats
from baranov.data.lengths import LengthFrequencies, against_linf
from baranov.data.result import Model, Result, with_limits
from baranov.diagnostics.abilities import OwnChecks
from baranov.errors import refusal
from baranov.messages import Message
from baranov.models.abilities import Command, Flag, Requires
from baranov.models.lengths import checks, limits, report
from baranov.models.lengths.estimate import Lbspr
from baranov.models.lengths.example import EXAMPLE
from baranov.models.lengths.indicators import indicators, merged
from baranov.models.lengths.lbspr import SPREAD, Growth, edges_around
from baranov.models.lengths.settings import Labels, LengthSettings, SelectionAt
from baranov.models.lengths.smoothing import smoothed
from baranov.report.pages import Pages

_SERIES = ("spr", "f_over_m", "sl50", "sl95")


def fit(data: LengthFrequencies, settings: LengthSettings, start: Result | None = None) -> Result:
    """Each year is fitted alone, from several starts of its own."""
    sizes = data.in_unit(settings.unit)
    linf, l50, l95 = settings.linf, settings.l50, settings.l95
    if linf is None or l50 is None or l95 is None:
        lacking = (f"--{name}" for name in ("linf", "l50", "l95") if not getattr(settings, name))
        raise refusal("life-history-missing", names=", ".join(lacking))
    warnings = [*against_linf(sizes, linf), *_about_labels(sizes, settings)]
    is_lower = settings.labels is Labels.LOWER if settings.labels else sizes.lower_edges
    midpoints = sizes.lengths + (sizes.width / 2 if is_lower else 0)
    if sizes.width > linf / 5:
        raise refusal("classes-too-wide", width=sizes.width, linf=linf)
    by_year, noise = _indicators(sizes, midpoints, linf, settings.lmat or l50, settings)

    random = np.random.default_rng(settings.seed)
    factors = limits.life_histories(settings, random)
    longest = linf * factors[0].max() * (1 + SPREAD * settings.cv_linf)
    edges, given = edges_around(midpoints, longest)
    growth = Growth(edges, np.array([linf]), np.array([settings.m_over_k]), settings.cv_linf)
    as_in_r = settings.selection_at is SelectionAt.EDGE
    model = Lbspr(growth, l50, l95, settings.fecundity_power, as_in_r)
    numbers = np.zeros((len(sizes.years), edges.size - 1))
    numbers[:, given] = sizes.numbers
    with threadpool_limits(1):
        drawn = factors if settings.intervals else None
        fits = [_year(model, row, data.are_counts, drawn, random) for row in numbers]
    rows, shares, draws = zip(*fits, strict=True)
    summary = _summary(pd.DataFrame(rows).assign(year=sizes.years), draws)
    fitted = pd.DataFrame(
        {
            "year": np.repeat(sizes.years, numbers.shape[1]),
            "length": np.tile(growth.midpoints, len(numbers)),
            "observed": numbers.ravel(),
            "predicted": (np.array(shares) * numbers.sum(axis=1, keepdims=True)).ravel(),
        }
    )
    warnings += [*checks.about_fits(summary, linf, data.are_counts), *checks.about_classes(summary)]
    last = summary.to_dict("records")[-1]
    return Result(
        MODEL,
        data,
        settings,
        bool(last["converged"]),
        values={str(key): last[key] for key in last if str(key).startswith(("year", *_SERIES))},
        tables={"summary": summary, "indicators": by_year, "length_fits": fitted},
        warnings=(*warnings, *noise),
    )


def _about_labels(data: LengthFrequencies, settings: LengthSettings) -> Iterator[Message]:
    """Classes nearly always start at multiples of their width, so such labels are suspect."""
    place = data.lengths[0] / data.width
    if settings.labels is None and data.lower_edges is None and np.isclose(place, round(place)):
        yield msg.caveat("labels-taken-as-midpoints", half=data.width / 2)


def _indicators(
    data: LengthFrequencies, lengths: Floats, linf: float, lmat: float, settings: LengthSettings
) -> tuple[pd.DataFrame, list[Message]]:
    numbers = data.numbers
    biomass = numbers * (lengths**3 if data.weights is None else data.weights)
    if width := settings.class_width:
        if not np.isclose(width / data.width, max(1, round(width / data.width))):
            raise refusal("class-width-not-multiple", width=width, own=data.width)
        lengths, (numbers, biomass) = merged(lengths, np.array([numbers, biomass]), width)
    rows = [
        {"year": year, **indicators(lengths, caught, weighed, linf, lmat, settings.m_over_k)}
        for year, caught, weighed in zip(data.years, numbers, biomass, strict=True)
    ]
    return pd.DataFrame(rows), list(checks.about_first_peak(data.years, numbers))


def _year(
    model: Lbspr,
    numbers: Floats,
    are_counts: bool,
    factors: Floats | None,
    random: np.random.Generator,
) -> tuple[dict[str, Any], Floats, dict[str, Floats]]:
    """The year's row of the summary, its expected shares, and its draws."""
    found, observed = model.estimate(numbers), numbers / numbers.sum()
    fishing, expected = model.fishing(found.parameters), model.shares(found.parameters)[0]
    unbiased = replace(model, as_in_r=False)
    centre = unbiased.estimate(numbers).parameters if model.as_in_r else found.parameters
    size = limits.effective_size(observed, expected)
    size = min(size, max(numbers.sum(), 10)) if are_counts else size
    row = {
        "spr": model.spr(fishing)[0],
        **{name: values[0] for name, values in fishing._asdict().items()},
        "spr_midpoint": unbiased.spr(unbiased.fishing(centre))[0],
        "numbers": numbers.sum(),
        "effective_size": size,
        "misfit": checks.misfit(observed, expected),
        "objective": found.objective,
        "converged": found.converged,
    }
    if factors is None:
        return row, expected, {}
    return row, expected, limits.refitted(unbiased, centre, observed, size, factors, random)


def _summary(rows: pd.DataFrame, draws: tuple[dict[str, Floats], ...]) -> pd.DataFrame:
    """A draw has one life history in all years, so smoothing does not average its error away."""
    years = rows["year"].to_numpy()
    columns: dict[str, Any] = {"year": years}
    for ending in ("", "_smooth"):
        for name in _SERIES:
            key, estimate = name + ending, rows[name].to_numpy()
            columns[key] = estimate = smoothed(years, estimate) if ending else estimate
            if draws[0]:
                drawn = np.array([draw[name] for draw in draws])
                columns |= with_limits(key, estimate, smoothed(years, drawn) if ending else drawn)
                columns[f"{key}_low"] = np.minimum(columns[f"{key}_low"], estimate)
                columns[f"{key}_high"] = np.maximum(columns[f"{key}_high"], estimate)
    return pd.DataFrame(columns).join(rows.drop(columns=["year", *_SERIES]))


_COMMAND = Command(
    "Judges a stock from the lengths of its catch: ICES's length-based indicators, and the "
    "spawning potential ratio by LBSPR. It gives no TAC.",
    ["example lengths my-lengths", "lengths my-lengths/lengths.csv --linf 60 --l50 32 --l95 38"],
    [
        Flag("linf", "LENGTH", "Von Bertalanffy's L∞.", float),
        Flag("l50", "LENGTH", "The length at which 50% are mature.", float),
        Flag("l95", "LENGTH", "The length at which 95% are mature.", float),
        Flag("m_over_k", "RATIO", "Natural mortality over the growth rate; 1.5 by default.", float),
        Flag("cv_linf", "CV", "The spread of L∞ among fish; 0.1 by default.", float),
        Flag("linf_error", "CV", "How uncertain L∞ is; 0.05 by default.", float),
        Flag("m_over_k_error", "CV", "How uncertain M/k is; 0.2 by default.", float),
        Flag("unit", "mm|cm", "The unit of the lengths given here; the table's by default."),
        Flag("labels", "midpoint|lower", "Which point of its class a length in the table is."),
        Flag("selection_at", "edge|midpoint", "As the R package does, or without its bias."),
        Flag("lmat", "LENGTH", "Length at maturity for the indicators; L50 by default.", float),
        Flag("class_width", "LENGTH", "Merge classes to this width for the indicators.", float),
        Flag("weights", "TABLE", "Mean weights, laid out like the numbers.", Path),
    ],
)
_REQUIRES = Requires(["linf", "l50", "l95"])
_NO_STOCK = WithoutStock("lengths-have-no-stock")
_PAGES = Pages(report.sections, printed=report.printed)
_ABILITIES = _REQUIRES, _COMMAND, EXAMPLE, OwnChecks(checks.checklist), _NO_STOCK, _PAGES
MODEL = Model("lengths", LengthFrequencies, LengthSettings, fit, _ABILITIES)
