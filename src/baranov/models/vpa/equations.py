"""Equations that the VPAs share. Rates are per year."""

import numpy as np

from baranov.arrays import Bools, Floats


def log_present(z: Floats, start: Floats | float, end: Floats | float) -> Floats:
    """Log of the mean share of the 1 January stock that is alive between two times of the year."""
    deaths = np.maximum((end - start) * z, 1e-12)
    return np.asarray(np.log(-np.expm1(-deaths) / deaths) - start * z)


def numbers_from_catch(catch: Floats, f: Floats, m: Floats) -> Floats:
    """Baranov's catch equation solved for the numbers on 1 January; zero where F is."""
    z = f + m
    return np.divide(catch * z, -f * np.expm1(-z), out=np.zeros_like(z), where=f > 0)


def plus_group_through_closures(n: Floats, z: Floats, closed: Bools) -> Floats:
    """N (year, age) with a plus group in closed years, when no catch can tell its size.

    It is then its own survivors and those of the oldest true age.
    """
    n = n.copy()
    for year in np.flatnonzero(closed):
        n[year, -1] = n[year - 1, -2:] @ np.exp(-z[year - 1, -2:])
    return n


def with_next_year(n: Floats, z: Floats, plus_group: bool) -> tuple[Floats, Floats]:
    """N and Z (year, age) with one more year: the survivors, unknown recruits, and the same Z."""
    alive = n[-1] * np.exp(-z[-1])
    survivors = np.concatenate([[np.nan], alive[:-1]])
    if plus_group:
        survivors[-1] += alive[-1]
    return np.vstack([n, survivors]), np.vstack([z, z[-1]])
