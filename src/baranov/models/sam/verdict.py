"""Whether a fit can be trusted, and which parameters are at fault if not."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import pandas as pd

from baranov.arrays import Bools
from baranov.models.sam.constraints import EXTREMES
from baranov.models.sam.inputs import Inputs
from baranov.models.sam.settings import Recruitment
from baranov.models.sam.year import Layout
from baranov.numerics.laplace.optimise import Box, Optimum
from baranov.numerics.laplace.posterior import Posterior

_MOVES_THE_STOCK = 0.02
"""A flat direction matters if a unit step along it changes some log N or log F this much."""
_INVOLVED = 0.1
_FEW_YEARS = 10
_VAGUE = 3.0
_DENSITY_DEPENDENT = (Recruitment.RICKER, Recruitment.BEVERTON_HOLT)


class Status(StrEnum):
    ESTIMATED = "estimated"
    FIXED = "fixed"
    AT_BOUND = "at bound"
    BOUNDARY = "boundary"
    """The likelihood is flat in it, and the stock does not depend on it: a variance of zero."""
    UNIDENTIFIED = "unidentified"


@dataclass(frozen=True)
class Verdict:
    converged: bool
    status: list[Status]
    warnings: list[str]


def judge(layout: Layout, box: Box, optimum: Optimum, posterior: Posterior) -> Verdict:
    stock = np.concatenate([layout.states.log_n.ravel(), layout.states.log_f.ravel()])
    # Eigenvectors of equal curvature mix freely, so first separate those that move the stock.
    moved = optimum.movement[stock] @ posterior.flat
    turn = np.linalg.eigh(moved.T @ moved)[1]
    matters = np.abs(moved @ turn).max(axis=0, initial=0) > _MOVES_THE_STOCK
    flat = posterior.flat @ turn
    unidentified = np.linalg.norm(flat[:, matters], axis=1) > _INVOLVED
    boundary = (np.linalg.norm(flat[:, ~matters], axis=1) > _INVOLVED) & ~unidentified
    fixed = box.lower == box.upper
    at_bound = ((optimum.point.theta <= box.lower) | (optimum.point.theta >= box.upper)) & ~fixed
    ends = zip(layout.parameters.entries, optimum.point.theta, strict=True)
    extreme = at_bound & [value in EXTREMES.get(entry.name, ()) for entry, value in ends]
    boundary, at_bound = boundary | extreme, at_bound & ~extreme
    kinds = [Status.FIXED, Status.AT_BOUND, Status.UNIDENTIFIED, Status.BOUNDARY]
    chosen = np.select([fixed, at_bound, unidentified, boundary], kinds, Status.ESTIMATED)

    warnings = []
    settled = optimum.converged and not posterior.saddle
    if matters.any():
        warnings.append(
            f"The data do not identify {_named(layout, unidentified)}. Couple these parameters "
            "with others, fix them, or add a survey."
        )
    elif not settled:
        warnings.append(
            f"The fit did not converge, even after restarts. The parameters at fault are "
            f"{_named(layout, _steepest(optimum))}. Couple them with others, or fix them."
        )
    warnings += _boundary_warnings(layout, optimum, boundary)
    if at_bound.any():
        warnings.append(f"At a bound, and so without a standard error: {_named(layout, at_bound)}.")
    idle = np.array([not entry.informed for entry in layout.parameters.entries])
    if idle.any():
        warnings.append(
            f"Not estimated, because no observation bears on it: {_named(layout, idle)}."
        )
    return Verdict(settled and not matters.any(), [Status(s) for s in chosen], warnings)


def thin_data(inputs: Inputs, summary: pd.DataFrame) -> list[str]:
    """A fit can converge on data that say little about the present stock."""
    warnings = []
    indexed = any(series.fleet.is_index and series.present.any() for series in inputs.series)
    if not indexed and inputs.stock.tags is None:
        warnings.append(
            "There is no survey, so the present stock rests on the assumption that F changes "
            "slowly. Do not set a catch from this fit alone."
        )
    if len(inputs.years) < _FEW_YEARS:
        warnings.append(
            f"With only {len(inputs.years)} years of data, the variances and so the intervals "
            "are poorly known."
        )
    last = summary.iloc[-1]
    if last.get("ssb_high", 0.0) > _VAGUE * last["ssb"]:
        warnings.append(
            "The last SSB is very uncertain: it could be three times larger or smaller."
        )
    return warnings


def _boundary_warnings(layout: Layout, optimum: Optimum, boundary: Bools) -> list[str]:
    warnings = []
    family = layout.parameters.of("rec_pars")
    if layout.inputs.settings.recruitment in _DENSITY_DEPENDENT and boundary[family].tolist() == [
        False,
        True,
    ]:
        warnings.append(
            "The data show no density dependence: recruitment is fitted as proportional to SSB. "
            "Do not take reference points from this curve."
        )
    if boundary.any():
        warnings.append(
            f"The likelihood is flat in {_named(layout, boundary)}, as when a variance goes to "
            "zero. The fit stands, but the intervals leave this out; consider a simpler "
            "configuration."
        )
    return warnings


def _steepest(optimum: Optimum) -> Bools:
    """The parameters with most left to gain, up to five."""
    curvature = np.maximum(np.abs(np.diag(optimum.curvature)), 1e-3)
    gain = optimum.free * optimum.point.gradient**2 / curvature
    steepest: Bools = gain >= max(np.sort(gain)[-5:][0], 0.01 * gain.max())
    return steepest & optimum.free


def _named(layout: Layout, chosen: Bools) -> str:
    return ", ".join(layout.parameters.entries[k].label for k in np.flatnonzero(chosen))
