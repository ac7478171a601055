"""Whether a fit can be trusted, and which parameters are at fault if not."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.arrays import Bools
from baranov.data.table import spans
from baranov.messages import Message
from baranov.models.sam.constraints import EXTREMES
from baranov.models.sam.inputs import Inputs
from baranov.models.sam.settings import Recruitment
from baranov.models.sam.year import Layout
from baranov.numerics.box import Box
from baranov.numerics.laplace.optimise import Optimum
from baranov.numerics.laplace.posterior import Posterior

_MOVES_THE_STOCK = 0.02
"""A flat direction matters if a unit step along it changes some log N or log F this much."""
_INVOLVED = 0.1
_FEW_YEARS = 10
_VAGUE = 3.0
_SCARCE = 0.5
"""An age is seldom caught if it has a catch in less than this share of its fleet's years."""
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
    warnings: list[Message]


def judge(layout: Layout, box: Box, optimum: Optimum, posterior: Posterior) -> Verdict:
    stock = np.concatenate([layout.states.log_n.ravel(), layout.states.log_f.ravel()])
    # Eigenvectors of equal curvature mix freely, so first separate those that move the stock.
    moved = optimum.movement[stock] @ posterior.flat
    turn = np.linalg.eigh(moved.T @ moved)[1]
    matters = np.abs(moved @ turn).max(axis=0, initial=0) > _MOVES_THE_STOCK
    flat = posterior.flat @ turn
    unidentified = np.linalg.norm(flat[:, matters], axis=1) > _INVOLVED
    boundary = (np.linalg.norm(flat[:, ~matters], axis=1) > _INVOLVED) & ~unidentified
    fixed = box.low == box.high
    at_bound = ((optimum.point.theta <= box.low) | (optimum.point.theta >= box.high)) & ~fixed
    ends = zip(layout.parameters.entries, optimum.point.theta, strict=True)
    extreme = at_bound & [value in EXTREMES.get(entry.name, ()) for entry, value in ends]
    boundary, at_bound = boundary | extreme, at_bound & ~extreme
    kinds = [Status.FIXED, Status.AT_BOUND, Status.UNIDENTIFIED, Status.BOUNDARY]
    chosen = np.select([fixed, at_bound, unidentified, boundary], kinds, Status.ESTIMATED)

    warnings = []
    settled = optimum.converged and not posterior.saddle
    if matters.any():
        warnings.append(msg.warning("unidentified", parameters=_named(layout, unidentified)))
    elif not settled:
        steepest = _named(layout, _steepest(optimum))
        warnings.append(msg.warning("sam-not-converged", parameters=steepest))
    only_slope_known = boundary[layout.parameters.of("rec_pars")].tolist() == [False, True]
    if only_slope_known and layout.inputs.settings.recruitment in _DENSITY_DEPENDENT:
        warnings.append(msg.warning("no-density-dependence"))
    if boundary.any():
        warnings.append(msg.warning("likelihood-flat", parameters=_named(layout, boundary)))
    if at_bound.any():
        warnings.append(msg.warning("parameters-at-bound", parameters=_named(layout, at_bound)))
    idle = np.array([not entry.informed for entry in layout.parameters.entries])
    if idle.any():
        warnings.append(msg.warning("parameters-uninformed", parameters=_named(layout, idle)))
    return Verdict(settled and not matters.any(), [Status(s) for s in chosen], warnings)


def thin_data(inputs: Inputs, summary: pd.DataFrame | None) -> list[Message]:
    """A fit can converge on data that say little about the present stock.

    ``summary`` is the table with its limits, if they were worked out.
    """
    warnings = []
    indexed = any(series.fleet.is_index and series.present.any() for series in inputs.series)
    if not indexed and inputs.stock.tags is None:
        warnings.append(msg.warning("sam-without-survey"))
    if len(inputs.years) < _FEW_YEARS:
        warnings.append(msg.warning("sam-few-years", count=len(inputs.years)))
    if summary is not None and summary["ssb_high"].iloc[-1] > _VAGUE * summary["ssb"].iloc[-1]:
        warnings.append(msg.warning("ssb-vague"))
    return warnings


def scarce_catches(inputs: Inputs) -> list[Message]:
    """The ages with a catch in too few years to estimate their F: a usual cause of failure."""
    catches = [series for series in inputs.series if not series.fleet.is_index]
    fished = {age for _, age in inputs.f_keys}
    found = []
    for fleet in inputs.stock.catch_fleets:
        of_fleet = [each for each in catches if fleet.name in (each.name, *each.fleet.parts)]
        caught = dict.fromkeys(inputs.fished_ages(fleet.name), 0)
        caught |= {age: 0 for age in fleet.ages if age not in fished}
        for series in of_fleet:
            for age, count in zip(series.ages, series.present.sum(axis=0).tolist(), strict=True):
                if age in caught:
                    caught[age] += count
        years = sum(int(series.present.any(axis=1).sum()) for series in of_fleet)
        if scarce := [age for age, count in caught.items() if count < _SCARCE * years]:
            facts = {"fleet": fleet.name, "ages": spans(scarce)}
            most = max(caught[age] for age in scarce)
            found.append(msg.warning("ages-seldom-caught", **facts, count=most, years=years))
    return found


def _steepest(optimum: Optimum) -> Bools:
    """The parameters with most left to gain, up to five."""
    curvature = np.maximum(np.abs(np.diag(optimum.curvature)), 1e-3)
    gain = optimum.free * optimum.point.gradient**2 / curvature
    steepest: Bools = gain >= max(np.sort(gain)[-5:][0], 0.01 * gain.max())
    return steepest & optimum.free


def _named(layout: Layout, chosen: Bools) -> str:
    return ", ".join(layout.parameters.entries[k].label for k in np.flatnonzero(chosen))
