"""The catch of the management year under the ICES rule and its usual variants."""

from functools import partial
from statistics import NormalDist

import numpy as np
import pandas as pd

from baranov.arrays import Floats
from baranov.models.spict.future import Future
from baranov.models.spict.records import Estimates, Management
from baranov.models.spict.search import Search
from baranov.models.spict.settings import HockeyStick, ReferencePoints
from baranov.models.spict.stocks import f_taking
from baranov.numerics.laplace.problem import Point

VARIANTS = {
    "ices": HockeyStick(),
    "all_three_fractiles": HockeyStick(limit=0, biomass_fractile=0.35, f_fractile=0.35),
    "hockey_stick_median": HockeyStick(catch_fractile=0.5),
    "fmsy_median": HockeyStick(trigger=0, limit=0, catch_fractile=0.5),
}


def management(search: Search, point: Point, fit: Estimates) -> Management:
    assert fit.covariance is not None
    year, covariance = fit.management_year, fit.covariance.to_numpy()
    units = iter(np.eye(len(covariance) + 2 + 2 * search.layout.steps))
    future = Future(
        search, point, covariance, year, lambda count: np.array([next(units) for _ in range(count)])
    )
    bmsy, fmsy = fit.quantity("bmsy")[0], fit.quantity("fmsy")[0]
    b_point, f_point = future.point_deviations(fit.points_used == ReferencePoints.STOCHASTIC)
    start, b, g = np.array([future.log_b]), future.b_deviation, future.g_deviation
    catch_at = partial(future.catch, year, start)

    def row(name: str, f: float, fractile: float) -> dict[str, object]:
        deviation = future.deviations(year, future.log_b, f, b, g)[0]
        catch = catch_at(np.array([f])) * _at(fractile, deviation)
        # F and the biomass are those of the advised catch, and not of the median one.
        level = f_taking(catch_at, catch, start, np.inf) if f else np.zeros(1)
        f, catch, path = level[0], catch[0], future.centre(year, start, level)[0]
        figures = {"f_over_fmsy": f / fmsy, "next_b_over_bmsy": np.exp(path[-1, 0]) / bmsy}
        return {"rule": name, "year": year, "catch": catch, **figures}

    rows, users_rule = [], search.layout.settings.rule
    for name, rule in (VARIANTS | ({"own": users_rule} if users_rule else {})).items():
        status = np.exp(future.log_b) / bmsy * _at(rule.biomass_fractile, b - b_point)
        share = 0.0 if status < rule.limit else status / max(status, rule.trigger)
        caution = _at(rule.f_fractile, g + future.season_deviation - f_point)
        rows.append(row(name, fmsy * share * caution * fit.mean_over_target, rule.catch_fractile))
    return Management(pd.DataFrame([*rows, row("unchanged_f", future.f, 0.5)]))


def _at(fractile: float, deviation: Floats) -> float:
    """A lognormal quantity at this fractile, over its median."""
    return float(np.exp(NormalDist().inv_cdf(fractile) * np.linalg.norm(deviation)))
