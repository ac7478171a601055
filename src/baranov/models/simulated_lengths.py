"""Length samples of a simulated stock, for the examples of the methods that take lengths."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from baranov.arrays import Floats

LINF, K, M = 60.0, 0.16, 0.24
_SL50, _SL95, _CV = 28.0, 35.0, 0.1
_FISH = 2000


def length_samples(years: range, f: Floats) -> pd.DataFrame:
    """Fish by 1 cm class and year, each year's from a stock in equilibrium with that year's F."""
    random, step = np.random.RandomState(5), 0.05
    deviates = np.linspace(-2.5, 2.5, 41)[:, None]
    lengths = LINF * (1 + _CV * deviates) * -np.expm1(-K * np.arange(step / 2, 40, step))
    selected = 1 / (1 + 19 ** ((_SL50 - lengths) / (_SL95 - _SL50)))
    edges = np.arange(12, 73)
    table: dict[str, ArrayLike] = {"length (cm)": edges[:-1] + 0.5}
    for year, year_f in zip(years, f, strict=True):
        alive = np.exp(-(deviates**2) / 2 - step * np.cumsum(M + year_f * selected, axis=1))
        caught = np.histogram(lengths, edges, weights=alive * selected)[0].cumsum()
        classes = np.searchsorted(caught / caught[-1], random.random_sample(_FISH))
        table[str(year)] = np.bincount(classes, minlength=edges.size - 1)
    return pd.DataFrame(table)
