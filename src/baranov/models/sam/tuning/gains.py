"""What a change of groups would gain, foretold without a refit.

The model is written out with a parameter for every fleet and age, at the values that the fit gave
their groups. The slope of the likelihood in each is then a weighted sum of that age's residuals,
and one evaluation gives Rao's (1948) score statistic for every split, and Wald's for every merge.
"""

from collections.abc import Iterable

import numpy as np

from baranov.arrays import Floats
from baranov.data.result import Result
from baranov.errors import refusal
from baranov.models.sam.assembly import Assembly, layout_of
from baranov.models.sam.parameters import Usage
from baranov.models.sam.solution import Solution
from baranov.models.sam.tuning.groups import ASPECTS, Cells, Kind, Move, with_groups
from baranov.models.sam.year import Layout
from baranov.numerics.laplace.hessian import FLAT
from baranov.numerics.laplace.problem import Point
from baranov.parallel.threads import one_thread


class Gains:
    """``cells`` are those of each setting that get a parameter each; no other may have one."""

    def __init__(self, fit: Result, cells: dict[str, Cells]) -> None:
        end, settings = fit.solution, fit.settings
        assert isinstance(end, Solution)
        for setting, every in cells.items():
            settings = with_groups(settings, (frozenset([cell]) for cell in every), setting)
        self._narrow, self._theta = end.layout.parameters, end.theta
        layout = layout_of(end.layout.inputs.stock, settings)
        self._wide = layout.parameters
        tied = np.zeros((len(self._wide), len(self._narrow)))
        for place, k in self._wide.places.items():
            if place in self._narrow.places:
                tied[k, self._narrow.places[place]] = 1.0
        with one_thread():
            model, point = evaluated(layout, tied @ end.theta, end.x)
            self._slope, self._information = point.gradient, model.problem.sensitivity(point)[1]
            self._tied = tied * end.free
            values, vectors = np.linalg.eigh(self._tied.T @ self._information @ self._tied)
        self._covariance = (vectors / np.maximum(values, FLAT)) @ vectors.T

    def of(self, move: Move) -> float:
        """The change in twice the log-likelihood: above zero if the move adds a parameter."""
        family = ASPECTS[move.setting].families[0]
        if move.kind in (Kind.SPLIT, Kind.ADD):
            freed = [self._wide.places[family, Usage(*cell)] for cell in sorted(move.first)]
            pull = self._information[freed].sum(axis=0)
            absorbed = pull @ self._tied
            left = pull[freed].sum() - absorbed @ self._covariance @ absorbed
            return float(self._slope[freed].sum() ** 2 / left) if left > FLAT else 0.0
        contrast = np.zeros(len(self._theta))
        for sign, group in zip((1, -1), filter(None, (move.first, move.second)), strict=False):
            contrast[self._narrow.places[family, Usage(*min(group))]] = sign
        return -float((contrast @ self._theta) ** 2 / (contrast @ self._covariance @ contrast))

    def best(self, moves: Iterable[Move], count: int) -> dict[Move, float]:
        gains = {move: self.of(move) for move in moves}
        return {move: gains[move] for move in sorted(gains, key=lambda m: -gains[m])[:count]}


def evaluated(layout: Layout, theta: Floats, x: Floats) -> tuple[Assembly, Point]:
    """The likelihood at these parameters, from a guess at the states."""
    model = Assembly(layout).split_at(theta, x)
    if (point := model.problem.at(theta, x)) is None:
        raise refusal("sam-no-start")
    return model, point
