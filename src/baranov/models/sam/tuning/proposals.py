"""Which splits and merges of the observation variances are worth a refit.

The residuals only rank the moves. They understate what a split gains, because process noise
dilutes them, so it is always the refitted likelihood that decides.
"""

from collections.abc import Iterable, Iterator, Mapping
from itertools import combinations, pairwise

import numpy as np

from baranov.data.result import Result
from baranov.diagnostics.residuals import within
from baranov.diagnostics.settings import TuneSettings
from baranov.models.sam.tuning.groups import (
    Cells,
    Kind,
    Move,
    Usage,
    estimated_sd,
    free_groups,
    observation_counts,
)

TRIES = 2
"""How many of a group's splits are refitted before it is left whole."""

DILUTION = 3.0
"""A move is refitted if its predicted effect is within this factor of what it needs."""


def proposals(
    fit: Result, settings: TuneSettings, penalty: float, tried: Iterable[Move]
) -> list[Move]:
    """The most promising untried split of each group, and the promising merges.

    Args:
        fit: With its residuals.
        penalty: What the criterion charges for a parameter.
        tried: These are neither proposed again nor undone.
    """
    settled = {move.pair for move in tried}
    counts, groups = observation_counts(fit), free_groups(fit)
    residuals = within(fit.tables["residuals"], (None, None))
    by_cell = residuals.groupby(["fleet_name", "age"])["residual"]
    squares = {cell: (float((residuals**2).sum()), len(residuals)) for cell, residuals in by_cell}
    enough = (penalty + settings.min_gain) / DILUTION
    moves: list[Move] = []
    if fit.values["n_parameters"] < (settings.max_parameters or np.inf):
        for group in groups:
            able = [m for m in splits(group) if fewest(m, counts) >= settings.min_observations]
            gains = {move: _split_gain(move, squares) for move in able}  # type: ignore[arg-type]
            best = sorted(gains, key=lambda move: -gains[move])[:TRIES]
            moves += [m for m in best if gains[m] > enough and m.pair not in settled][:1]
    merges = _merges(fit, groups, penalty, settings.min_sd)
    return moves + [move for move in merges if move.pair not in settled]


def splits(group: Cells) -> Iterator[Move]:
    """A run of neighbouring ages of one fleet against the rest, the smaller part first."""
    seen = {group}
    for fleet in sorted({fleet for fleet, _ in group}):
        cells = sorted(cell for cell in group if cell[0] == fleet)
        for start, stop in combinations(range(len(cells) + 1), 2):
            run = frozenset(cells[start:stop])
            if run not in seen:
                seen |= {run, group - run}
                smaller, larger = sorted((run, group - run), key=len)
                yield Move(Kind.SPLIT, smaller, larger)


def _split_gain(move: Move, squares: Mapping[Usage, tuple[float, int]]) -> float:
    """Twice the log-likelihood ratio of two variances over one, were the residuals the errors."""

    def deviance(cells: Cells) -> float:
        known = [squares[cell] for cell in sorted(cells) if cell in squares]
        summed, count = sum(s for s, _ in known), sum(n for _, n in known)
        return count * float(np.log(summed / count)) if summed > 0 else 0.0

    return deviance(move.cells) - deviance(move.first) - deviance(move.second)


def _merges(fit: Result, groups: list[Cells], penalty: float, min_sd: float) -> list[Move]:
    """Groups of one fleet that are neighbours in spread, if they are alike or one has collapsed."""
    sd, counts = estimated_sd(fit), observation_counts(fit)
    moves = []
    for fleet in sorted({fleet for group in groups for fleet, _ in group}):
        of_fleet = [group for group in groups if any(name == fleet for name, _ in group)]
        for low, high in pairwise(sorted(of_fleet, key=sd.__getitem__)):
            few, many = total(low, counts), total(high, counts)
            # Wald's statistic: a log sd from n values has the variance 1 / 2n.
            loss = 2 * few * many / max(few + many, 1) * np.log(sd[high] / sd[low]) ** 2
            if loss < DILUTION * penalty or sd[low] < min_sd:
                moves.append(Move(Kind.MERGE, min(low, high, key=min), max(low, high, key=min)))
    return list(dict.fromkeys(moves))


def fewest(move: Move, counts: Mapping[Usage, int]) -> int:
    """The observations on its smaller side."""
    return min(total(side, counts) for side in (move.first, move.second) if side)


def total(cells: Cells, counts: Mapping[Usage, int]) -> int:
    return sum(counts.get(cell, 0) for cell in cells)
