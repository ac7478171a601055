"""The inner loop: numbers, and the factors f, s and g, at one level of last year's fishing.

Catch is taken at mid-year, as the share φ[y, a] = f[y] s[a] g[y - a] of the fish then alive.
Arrays here are (year class, true age), with the oldest year class first.
"""

from dataclasses import dataclass

import numpy as np

from baranov import messages as msg
from baranov.arrays import Bools, Floats, Ints
from baranov.data.table import spans
from baranov.errors import refusal
from baranov.models.tisvpa.settings import Loss, TisvpaSettings, Unbiased
from baranov.models.vpa.catches import Catches

MAX_SHARE = 0.95
"""The product f s g is not bounded by 1, so the dynamics cut it off here."""

_MAX_CELLS = 10_000
_RESISTANCE = 0.3
"""With a median loss and no constraint, log residuals beyond about this count no further."""

_MAX_STEPS = 60
_CLOSED = -100.0
"""The log φ of a closed year: nothing is taken, and the logs stay finite."""


@dataclass(frozen=True, eq=False)
class Factors:
    """Logs of f by year, s by true age (1 at the oldest), and g by year class."""

    log_f: Floats
    log_s: Floats
    log_g: Floats


class Separable:
    """Solves for the vector of log f, log s and log g.

    Averaging C exp(M/2) / N along years, ages and year classes gives new factors, and those
    give new N. The point where that stops moving is found by Newton's method, because the
    plain alternation creeps.
    """

    def __init__(self, catches: Catches, settings: TisvpaSettings) -> None:
        n_years, n_ages = len(catches.years), len(catches.true_ages)
        if n_years * n_ages > _MAX_CELLS:
            cells = msg.note("years-by-ages", years=n_years, ages=n_ages)
            raise refusal("tisvpa-too-large", most=_MAX_CELLS, size=cells)
        self._settings, self._n_years = settings, n_years
        self._count = n_years + n_ages - 1
        ages = np.arange(n_ages)
        self._place = np.arange(n_years)[:, None] - ages + n_ages - 1, ages
        self._catch = self._by_class(catches.numbers[:, :n_ages])
        self._m = self._by_class(catches.m[:, :n_ages])
        self._caught = self._catch > 0
        self._closed_years, self.last_open = np.flatnonzero(catches.closed), catches.last_open
        self._closed = self._by_class(np.outer(catches.closed, np.ones(n_ages))) > 0
        self._require_catches(catches)
        self._removed = self._catch * np.exp(self._m / 2)
        self._log_removed = np.log(np.where(self._caught, self._removed, 1))
        # A year class is traced back from its last catch, which is its last cell unless zero.
        last = np.where(self._caught, ages, -1).max(axis=1, keepdims=True)
        self._anchor, self._traced = ages == last, ages < last
        self.free = self.by_year(self._caught & self._traced) > 0
        """The catches that have a residual: a year class's last one is fitted exactly."""
        _require_a_link(catches, self.free)

        # Where each cell's three logs stand in the vector; the last slot is a fixed zero.
        self.size = n_years + n_ages - 2 + (self._count if settings.cohort_factor else 0)
        self._first_g = n_years + n_ages - 2
        classes = np.arange(self._count)[:, None]
        self._slots: Ints = np.array(
            np.broadcast_arrays(
                np.clip(classes + ages - n_ages + 1, 0, n_years - 1),
                np.where(ages < n_ages - 2, n_years + ages, self.size),
                np.where(_has_cohort_factor(catches, settings), self._first_g + classes, self.size),
            )
        )
        self._pairs = self._slots[:, None, :, :, None] * (self.size + 1) + self._slots[:, :, None]
        last_year = self._slots[:, self._place[0][self.last_open], ages]
        self._level = np.bincount(last_year.ravel(), minlength=self.size + 1)[:-1] / n_ages
        self._free_g = self._free_cohort_factors()

    def _free_cohort_factors(self) -> Floats:
        """The projection onto the log g that catches can tell from f, s and N.

        Those have no mean and no linear trend, and are zero for a year class caught only once.
        """
        if not self._settings.cohort_factor:
            return np.zeros((0, 0))
        applies = (self._caught & (self._slots[2] < self.size)).any(axis=1)
        known = applies & (self._caught.sum(axis=1) > 1)
        line = known[:, None] * np.vander(np.linspace(-1, 1, self._count), 2)
        return np.asarray(np.diag(known) - line @ np.linalg.pinv(line))

    def _require_catches(self, catches: Catches) -> None:
        caught = self.by_year(self._caught) > 0
        if not caught.any(axis=0).all():
            ages = spans(np.array(catches.true_ages)[~caught.any(axis=0)])
            raise refusal("tisvpa-ages-without-catch", ages=ages)
        if (lacking := ~caught.any(axis=1) & ~catches.closed).any():
            years = spans(np.array(catches.years)[lacking])
            raise refusal("tisvpa-only-plus-group", years=years)

    def _by_class(self, values: Floats) -> Floats:
        out = np.zeros((self._count, values.shape[1]))
        out[self._place] = values
        return out

    def by_year(self, values: Floats | Bools) -> Floats:
        return np.asarray(values[self._place], dtype=float)

    def flat_start(self, level: float) -> Floats:
        theta = np.zeros(self.size)
        theta[: self._n_years] = level
        return theta

    def factors(self, theta: Floats) -> Factors:
        log_g = theta[self._first_g :] if self._settings.cohort_factor else np.zeros(self._count)
        log_s = np.append(theta[self._n_years : self._first_g], [0.0, 0.0])
        log_f = theta[: self._n_years].copy()
        log_f[self._closed_years] = -np.inf
        return Factors(log_f, log_s, log_g)

    def solve(self, level: float, theta: Floats, tolerance: float = 1e-7) -> Floats | None:
        """The factors with ``level`` as the mean log φ of the last open year; None if none."""
        for _ in range(_MAX_STEPS):
            equations, slopes = self._equations(level, theta)
            try:
                step = np.linalg.solve(slopes, equations)
            except np.linalg.LinAlgError:
                return None
            largest = np.abs(step).max()
            if not np.isfinite(largest):
                return None
            theta = theta + step / max(1.0, largest / 0.5)
            if largest < tolerance:
                return theta
            if np.abs(theta).max() > 50:
                return None
        return None

    def _log_share(self, theta: Floats) -> Floats:
        return np.where(self._closed, _CLOSED, np.append(theta, 0.0)[self._slots].sum(axis=0))

    def _trace(self, log_share: Floats) -> tuple[Floats, Floats, Floats]:
        """Log N, and its derivatives by log N a year later and by the cell's own log φ.

        Last catch:         N = C exp(M/2) / φ
        Catch-controlled:   N = N' exp(M) + C exp(M/2)
        Effort-controlled:  N = N' exp(M) / (1 - φ)
        Mixed:              the weighted geometric mean of those two
        """
        trust = self._settings.trust_in_catch
        below_cap = log_share < np.log(MAX_SHARE)
        log_share = np.minimum(log_share, np.log(MAX_SHARE))
        share = np.exp(log_share)
        by_effort = -(1 - trust) * np.log1p(-share)
        log_n, carried = self._log_removed - log_share, np.zeros_like(share)
        for age in reversed(range(share.shape[1] - 1)):
            spared = log_n[:, age + 1] + self._m[:, age]
            ratio = self._removed[:, age] * np.exp(-spared)
            earlier = spared + trust * np.log1p(ratio) + by_effort[:, age]
            log_n[:, age] = np.where(self._traced[:, age], earlier, log_n[:, age])
            carried[:, age] = 1 - trust * ratio / (1 + ratio)
        diagonal = self._traced * (1 - trust) * share / (1 - share) - self._anchor
        return log_n, carried * self._traced, diagonal * below_cap

    def _equations(self, level: float, theta: Floats) -> tuple[Floats, Floats]:
        """The sums of residuals along each factor, and minus their derivatives."""
        log_share = self._log_share(theta)
        log_n, carried, direct = self._trace(log_share)
        residual = (self._log_removed - log_n - log_share) * self._caught
        score, by_residual, by_share = _score(self._settings, residual, log_share)
        counted = self._caught & self._traced
        score, by_residual, by_share = score * counted, by_residual * counted, by_share * counted

        # response[c, a, b] is d log N[c, a] / d log φ[c, b].
        ages = self._place[1]
        response = np.zeros((self._count, ages.size, ages.size))
        response[:, ages, ages] = direct
        for age in ages[-2::-1]:
            response[:, age, age + 1 :] = carried[:, age, None] * response[:, age + 1, age + 1 :]
        blocks = by_residual[:, :, None] * response
        blocks[:, ages, ages] += by_residual - by_share

        side = self.size + 1
        sums = _sums(self._slots, score, side)[:-1]
        slopes = _sums(self._pairs, blocks, side**2).reshape(side, side)[:-1, :-1]

        # Log g is shrunk like a random effect, so less the smaller the noise is.
        g = slice(self._first_g, self.size)
        noise = max((score**2).sum() / by_residual.sum(), 1e-10)
        free = self._free_g
        held = np.eye(len(free)) - free * (1 - noise / self._settings.cohort_sd**2)
        sums[g], slopes[g] = free @ sums[g] - held @ theta[g], free @ slopes[g]
        slopes[g, g] += held
        # The last year's residuals are zero whatever its f, so the level takes their place.
        sums[self.last_open], slopes[self.last_open] = level - self._level @ theta, self._level
        # A closed year has no f to find, and its place in the vector stays as it is.
        slopes[self._closed_years, self._closed_years] = 1
        return sums, slopes

    def population(self, theta: Floats) -> tuple[Floats, Floats, Floats]:
        """N, F and the model's φ, by (year, true age)."""
        log_share = self._log_share(theta)
        share = np.exp(np.minimum(log_share, np.log(MAX_SHARE)))
        known = self._traced | self._anchor
        log_n = self._trace(log_share)[0]
        f = -np.log1p(-share)
        f[:, :-1] = np.where(self._traced[:, :-1], -np.diff(log_n) - self._m[:, :-1], f[:, :-1])
        n = np.exp(log_n) * known
        if not self.by_year(known).all():
            f = np.where(known, f, (1 - self._settings.trust_in_catch) * f)
            self._after_last_catch(n, f)
        f[self._closed], share[self._closed] = 0, 0
        return self.by_year(n), np.maximum(self.by_year(f), 0), self.by_year(share)

    def _after_last_catch(self, n: Floats, f: Floats) -> None:
        """Fill in ``n`` forwards. Recruits not yet caught at all get the geometric mean."""
        recruits = self.by_year(n)[:, 0]
        n[self.uncaught, 0] = np.exp(np.log(recruits[recruits > 0]).mean())
        for age in range(1, n.shape[1]):
            survivors = n[:, age - 1] * np.exp(-f[:, age - 1] - self._m[:, age - 1])
            n[:, age] = np.where(n[:, age] > 0, n[:, age], survivors)

    @property
    def uncaught(self) -> Ints:
        """The year classes that recruit within the data and have no catch."""
        recruiting = self._place[0][:, 0]
        return np.asarray(recruiting[~self._caught[recruiting].any(axis=1)])

    @property
    def spared(self) -> Ints:
        """The uncaught year classes that met a closure."""
        return np.asarray(self.uncaught[self._closed[self.uncaught].any(axis=1)])


def _require_a_link(catches: Catches, free: Bools) -> None:
    """Only year classes that are caught on both sides of a closure tell the level before it."""
    closed = catches.closed[: catches.last_open + 1]
    for row in np.flatnonzero(~closed[:-1] & closed[1:]).tolist():
        if not free[row].any():
            reopened = catches.years[row + 1 + int(np.argmin(closed[row + 1 :]))]
            years = spans(range(catches.years[row + 1], reopened))
            raise refusal("tisvpa-long-closure", years=years, year=reopened)


def _sums(slots: Ints, values: Floats, size: int) -> Floats:
    """Each value added to all of its slots."""
    repeated = np.broadcast_to(values, slots.shape).ravel()
    return np.asarray(np.bincount(slots.ravel(), repeated, size), dtype=float)


def _score(
    settings: TisvpaSettings, residual: Floats, log_share: Floats
) -> tuple[Floats, Floats, Floats]:
    """What is to sum to zero, and its derivatives by the log residual and by log φ."""
    zero = np.zeros_like(residual)
    if settings.unbiased is Unbiased.SHARE:
        observed = np.exp(log_share + residual)
        return observed - np.exp(log_share), observed, observed - np.exp(log_share)
    if settings.unbiased is Unbiased.LOG_CATCH or settings.catch_loss is Loss.SS:
        return residual, zero + 1, zero
    damping = 1 / np.sqrt(1 + (residual / _RESISTANCE) ** 2)
    return residual * damping, damping**3, zero


def _has_cohort_factor(catches: Catches, settings: TisvpaSettings) -> Floats:
    ages = np.array(catches.true_ages)
    first, last = settings.cohort_ages or (ages[0], ages[-1])
    if first not in ages or last not in ages:
        raise refusal("tisvpa-cohort-ages", ages=spans(ages))
    return np.asarray((ages >= first) & (ages <= last) & settings.cohort_factor)
