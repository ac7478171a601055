"""The estimates of a fit, with limits by the delta method on the log scale."""

from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from baranov.arrays import Floats
from baranov.data.table import NO_AGE
from baranov.models.spict import terms
from baranov.models.spict.equations import Curve
from baranov.models.spict.layout import CURVE, Layout
from baranov.models.spict.records import Estimates
from baranov.models.spict.settings import ReferencePoints, SeasonalTarget
from baranov.numerics.laplace import algebra as sx
from baranov.numerics.laplace.optimise import Optimum
from baranov.numerics.laplace.posterior import Posterior
from baranov.numerics.laplace.symbolic import Expression
from baranov.numerics.laplace.term import Term

POINTS = ("msy", "bmsy", "fmsy")
STATUS = ("b_over_bmsy", "f_over_fmsy")
SERIES = ("biomass", "f", *STATUS)
SPICT_NAMES = {
    **{"m": "logm", "k": "logK", "n": "logn", "q": "logq", "effort_q": "logqf"},
    **{"biomass_sd": "logsdb", "f_sd": "logsdf", "catch_sd": "logsdc", "index_sd": "logsdi"},
    **{"effort_sd": "logsde", "season": "logphi"},
}

_Z = NormalDist().inv_cdf(0.975)
_WIDEST = 300.0
"""A limit further off than e to this power would overflow."""


@dataclass(frozen=True)
class Tables:
    """Without a ``posterior`` there are no limits."""

    layout: Layout
    optimum: Optimum
    posterior: Posterior | None

    def estimates(self) -> Estimates:
        layout, covariance = self.layout, None
        if self.posterior:
            labels = [f"{SPICT_NAMES[name]} {of}".strip() for name, of in layout.parameters]
            covariance = pd.DataFrame(self.posterior.parameter_covariance, columns=labels)
        return Estimates(
            layout.management_year,
            layout.first_year + layout.last_observed / layout.steps,
            self.points_used.value,
            layout.seasons,
            self._mean_over_target(),
            self._parameters(),
            self._states,
            self._observations(),
            self._quantities(),
            covariance,
        )

    @cached_property
    def points_used(self) -> ReferencePoints:
        """The stochastic formulas give nothing above zero where the noise is large."""
        chosen = self.layout.settings.reference_points
        is_valid = min(curve_of(self.optimum.point.theta).points(stochastic=True)) > 0
        return chosen if is_valid else ReferencePoints.DETERMINISTIC

    def _mean_over_target(self) -> float:
        if self.layout.settings.seasonal_target is SeasonalTarget.MEAN:
            return 1.0
        season = np.exp(self.layout.basis @ self.optimum.point.theta[self.layout.places("season")])
        return float(season.mean() / season[0])

    def _estimate(self, term: Term, logs: list[Expression]) -> tuple[Floats, Floats]:
        """Values and standard errors, (repeats, logs); the errors may be NaN."""
        column, point = sx.vertcat(*logs), self.optimum.point
        if self.posterior:
            return self.posterior.estimate(term, column)
        values = term.evaluate(column, point.x, point.theta)[:, :, 0]
        return values, np.full(values.shape, np.nan)

    def _limits(self, name: str, log: Floats, sd: Floats, prefix: str = "") -> dict[str, Floats]:
        if self.posterior is None:
            return {name: np.exp(log)}
        half = np.minimum(_Z * sd, _WIDEST)
        limits = {f"{prefix}low": np.exp(log - half), f"{prefix}high": np.exp(log + half)}
        return {name: np.exp(log), **limits}

    def _logs(self, points: Any) -> tuple[Term, dict[str, Expression]]:
        """Every reported quantity at these points of the grid. F leaves out the season."""
        term = Term(points)
        log_b, log_f = terms.states_in(term, term.times)
        if self.layout.seasons > 1:
            season = self.layout.basis @ term.parameters(self.layout.places("season"))
            log_f += sx.log(sx.sum1(sx.exp(season)) / self.layout.steps)
        curve = terms.curve_in(term)
        used = curve.points(self.points_used is ReferencePoints.STOCHASTIC)
        logs = dict(zip(POINTS, map(sx.log, used), strict=True))
        logs |= {"biomass": log_b, "f": log_f}
        logs |= {"b_over_bmsy": log_b - logs["bmsy"], "f_over_fmsy": log_f - logs["fmsy"]}
        logs |= {"k": curve.log_k, "r": curve.log_r, "n": curve.log_n}
        for name, point in zip(POINTS, curve.points(stochastic=False), strict=True):
            logs[f"deterministic_{name}"] = sx.log(point)
        return term, logs | {"bmsy_over_k": logs["deterministic_bmsy"] - curve.log_k}

    @cached_property
    def _states(self) -> pd.DataFrame:
        term, logs = self._logs(np.arange(self.layout.points))
        values, sd = self._estimate(term, [logs[name] for name in SERIES])
        log_b, log_gb = self.optimum.point.x.reshape(-1, 2).T
        columns = {"time": self.layout.time_of(term.times), "log_b": log_b, "log_g": log_gb - log_b}
        for k, name in enumerate(SERIES):
            columns |= self._limits(name, values[:, k], sd[:, k], f"{name}_")
        return pd.DataFrame(columns)

    def _quantities(self) -> pd.DataFrame:
        """The reference points, and the state at the last observed time."""
        term, logs = self._logs([self.layout.last_observed])
        (values,), (sd,) = self._estimate(term, list(logs.values()))
        spread = {"log_sd": sd} if self.posterior else {}
        return pd.DataFrame({"name": list(logs), **self._limits("estimate", values, sd), **spread})

    def _parameters(self) -> pd.DataFrame:
        theta, parameters = self.optimum.point.theta, self.layout.parameters
        sd = np.full(len(theta), np.nan)
        if self.posterior:
            sd = np.sqrt(np.diag(self.posterior.parameter_covariance))
            sd[~self.optimum.free] = np.nan
        names = [parameter.name for parameter in parameters]
        columns = {
            "name": [SPICT_NAMES[name] for name in names],
            "index": [names[:k].count(name) for k, name in enumerate(names)],
            "estimate": theta,
            "sd": sd,
        }
        return pd.DataFrame(columns | self._limits("value", theta, sd))

    def _observations(self) -> pd.DataFrame:
        """Every row of every series. ``log_sd`` is that of a new observation."""
        parts, point = [], self.optimum.point
        for prediction in terms.predictions(self.layout, self.layout.rows):
            series, rows = self.layout.rows[prediction.series], prediction.rows
            values, sd = self._estimate(prediction.term, [prediction.log_value])
            log_sd = prediction.term.evaluate(prediction.log_sd, point.x, point.theta)[:, 0, 0]
            columns = {
                "series": prediction.series,
                "year": series.year[rows],
                "time": series.time[rows],
                "length": series.length[rows],
                "observed": np.where(series.is_known, series.value, np.nan)[rows],
                **self._limits("predicted", values[:, 0], sd[:, 0]),
                "log_sd": np.hypot(sd[:, 0], np.exp(log_sd) * series.sd_factor[rows]),
            }
            parts.append(pd.DataFrame(columns))
        frame = pd.concat(parts, ignore_index=True)
        order = np.lexsort((frame["time"], pd.factorize(frame["series"])[0]))
        return frame.iloc[order].reset_index(drop=True)

    def summary(self) -> pd.DataFrame:
        """The states at the start of each year up to the management year, and the catch."""
        layout = self.layout
        years = range(layout.first_year, layout.management_year + 1)
        rows = self._states.iloc[[layout.point_of(year) for year in years], 3:]
        frame = rows.reset_index(drop=True).assign(catch=layout.data.catch.yearly(years))
        frame.insert(0, "year", years)
        return frame


def curve_of(theta: Any) -> Curve:
    return Curve(*theta[: len(CURVE)])


def fitted(observations: pd.DataFrame, indices: list[str]) -> pd.DataFrame:
    """The shared table of the indices, with geometric means where a year has several values."""
    names = ["observed", "predicted", "log_sd"]
    fleets, years = (observations[key].to_numpy() for key in ("series", "year"))
    logs, rows = np.log(observations[names].to_numpy(float)), []
    for fleet in indices:
        for year in dict.fromkeys(years[fleets == fleet]):
            of_year = logs[(fleets == fleet) & (years == year)]
            known = of_year[~np.isnan(of_year[:, 0])]
            means = (known if len(known) else of_year).mean(axis=0)
            rows.append((fleet, year, NO_AGE, *np.exp(means)))
    return pd.DataFrame(rows, columns=["fleet", "year", "age", *names])


def headline(estimates: Estimates) -> dict[str, float]:
    """The top-level values of ``result.json``."""
    values = {}
    for row in estimates.quantities.to_dict("records"):
        if (name := row["name"]) in (*POINTS, *STATUS, "k", "r", "n"):
            values[name] = row["estimate"]
            values |= {f"{name}_{side}": row[side] for side in ("low", "high") if side in row}
    return values
