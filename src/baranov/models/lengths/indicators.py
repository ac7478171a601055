"""ICES's length-based indicators of one year's catch, and the levels that they should reach."""

import numpy as np

from baranov.arrays import Floats
from baranov.data.lengths import length_at_f_equal_m, mean_length_from

WANTED = {
    "lc_over_lmat": 1.0,
    "l25_over_lmat": 1.0,
    "lmax5_over_linf": 0.8,
    "pmega": 0.3,
    "lmean_over_lopt": 0.9,
    "lmean_over_lfem": 1.0,
}
_QUANTILES = {"l25": 0.25, "lmed": 0.5, "l75": 0.75, "l90": 0.9, "l95": 0.95}


def is_met(name: str, value: float) -> bool:
    """The last two need only reach their level; the others must pass it."""
    return value >= WANTED[name] if name.startswith("lmean") else value > WANTED[name]


def indicators(
    lengths: Floats, numbers: Floats, biomass: Floats, linf: float, lmat: float, m_over_k: float
) -> dict[str, float]:
    """``lengths`` are the classes' midpoints, and ``biomass`` their catch in weight."""
    shares = numbers / numbers.sum()
    found = {k: lengths[np.argmax(shares.cumsum() >= q - 1e-12)] for k, q in _QUANTILES.items()}
    lc, lopt = first_capture(lengths, numbers), 3 * linf / (3 + m_over_k)
    lmean, lfem = mean_length_from(lc, lengths, numbers), length_at_f_equal_m(lc, linf, m_over_k)
    largest = np.diff(np.minimum(shares[::-1].cumsum(), 0.05), prepend=0)
    lmax5, lmaxy = np.average(lengths[::-1], weights=largest), lengths[biomass.argmax()]
    return {
        **{"lc": lc, **found, "lmean": lmean, "lmax5": lmax5, "lmaxy": lmaxy},
        **{"lopt": lopt, "lfem": lfem},
        "lc_over_lmat": lc / lmat,
        "l25_over_lmat": found["l25"] / lmat,
        "lmax5_over_linf": lmax5 / linf,
        "pmega": shares[lengths >= 1.1 * lopt * (1 - 1e-12)].sum(),
        "lmean_over_lopt": lmean / lopt,
        "lmean_over_lfem": lmean / lfem,
        "lmaxy_over_lopt": lmaxy / lopt,
    }


def first_peak(numbers: Floats) -> int:
    """The first class after the first that is fuller than the next."""
    falls = np.flatnonzero(np.diff(numbers, append=0)[1:] < 0)
    return int(falls[0]) + 1 if falls.size else 0


def first_capture(lengths: Floats, numbers: Floats) -> float:
    """Lc: the first class with at least half the numbers of the first peak."""
    return float(lengths[np.argmax(numbers >= numbers[first_peak(numbers)] / 2)])


def merged(lengths: Floats, values: Floats, width: float) -> tuple[Floats, Floats]:
    """Midpoints and sums (years, classes) in wider classes, whose edges are old edges too."""
    narrow = lengths[1] - lengths[0]
    offset = (lengths[0] - narrow / 2 + 1e-9) % narrow - 1e-9
    wide = np.floor((lengths - offset) / width).astype(int)
    kept, starts = np.unique(wide, return_index=True)
    return (offset + (kept + 0.5) * width).round(9), np.add.reduceat(values, starts, axis=-1)
