"""The data as the filter sees it: free of units, with the ends of the shortened series."""

from dataclasses import dataclass

import numpy as np

from baranov.arrays import Bools, Floats, Ints
from baranov.data.series import CatchSeries
from baranov.errors import refusal


@dataclass(frozen=True)
class Observations:
    """Row 0 is the first year. There is a row more than there are catches, T in all.

    Attributes:
        catch: (T − 1,), in units of the largest catch.
        index: (T, indices), NaN where missing, each in a unit that puts all on one scale.
        ends: The last row of each series to fit: the whole one, then ever shorter ones.
        timing, cv: Of each cell of ``index``; None if no index has any.
    """

    names: tuple[str, ...]
    catch: Floats
    catch_unit: float
    index: Floats
    index_units: Floats
    ends: Ints
    timing: Floats | None = None
    cv: Floats | None = None

    @classmethod
    def of(cls, data: CatchSeries, shortened: int) -> "Observations":
        catch = data.known_catch
        if not catch.any():
            raise refusal("all-catches-zero")
        index = np.full((len(catch) + 1, len(data.indices)), np.nan)
        index[: len(data.years)] = data.usable
        rows = np.flatnonzero(np.isfinite(index).any(axis=1))
        if not rows.size:
            raise refusal("all-indices-empty")
        units = _common_scale(index)
        return cls(
            data.index_names,
            _rounded(catch / catch.max()),
            float(catch.max()),
            _rounded(index / units),
            units,
            rows[::-1][: shortened + 1],
            _by_row(data.times, len(index)),
            _by_row(data.cvs, len(index)),
        )

    @property
    def seen(self) -> Bools:
        return np.isfinite(self.index)

    @property
    def counts(self) -> Ints:
        """The number of values of each index in each series, (series, indices)."""
        counts: Ints = self.seen.cumsum(axis=0)[self.ends]
        return counts

    @property
    def index_means(self) -> Floats:
        """The mean of each index; 1 for one without values."""
        total = np.nansum(self.index, axis=0)
        return np.where(total > 0, total / np.maximum(self.counts[0], 1), 1)


def _by_row(values: Floats, rows: int) -> Floats | None:
    padded: Floats = _rounded(np.pad(values, ((0, rows - len(values)), (0, 0)), mode="edge"))
    return padded if padded.any() else None


def _rounded(values: Floats) -> Floats:
    """To seven digits, so that other units give the very same numbers, and so the same draws."""
    return values.astype(np.float32).astype(np.float64)


def _common_scale(index: Floats) -> Floats:
    """Least squares for log index = unit + year's level, with levels that change slowly."""
    seen, logs = np.isfinite(index).astype(np.float64), np.nan_to_num(np.log(index))
    counts = np.maximum(seen.sum(axis=0), 1)
    means = logs.sum(axis=0) / counts
    logs = (logs - means) * seen
    changes = np.diff(np.eye(len(index)), axis=0)
    levels = np.diag(seen.sum(axis=1) + 1e-4) + changes.T @ changes
    normal = np.block([[np.diag(counts), seen.T], [seen, levels]])
    solution = np.linalg.solve(normal, np.concatenate([logs.sum(axis=0), logs.sum(axis=1)]))
    units: Floats = np.exp(means + np.round(solution[: index.shape[1]], 4))
    return units
