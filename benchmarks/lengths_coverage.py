"""Bias of LBSPR and coverage of its limits, on stocks that are simulated by age.

python -m benchmarks.lengths_coverage [STOCKS_IN_EACH_CASE]
"""

import sys

import numpy as np
import pandas as pd

from baranov.api.methods import lengths
from baranov.data.lengths import LengthFrequencies
from benchmarks.harness import print_table
from tests.models.lengths.population import Population

CASES = {
    "Life history known": {"errors": 0, "stated": 0},
    "Life history wrong by its default errors": {},
    "The same, with limits from the counts alone": {"stated": 0},
    "Default errors, 200 fish": {"fish": 200},
    "Default errors, classes of 5% of L∞": {"width": 5},
}


def judge(seed, errors=1, stated=1, fish=1000, width=2):
    random = np.random.default_rng(seed)
    m_over_k, f_over_m, sl50 = random.uniform([1, 0.3, 40], [2.2, 2.5, 60])
    m = 0.2 * m_over_k
    stock = Population(m=m, f=f_over_m * m, sl50=sl50, sl95=sl50 + 12)
    midpoints, shares = stock.catch(width)
    data = LengthFrequencies("", (2020,), midpoints, [random.multinomial(fish, shares)])
    wrong = np.exp(errors * np.array([0.05, 0.2]) * random.standard_normal(2))
    found = lengths(
        data,
        linf=stock.linf * wrong[0],
        m_over_k=m_over_k * wrong[1],
        l50=stock.l50,
        l95=stock.l95,
        linf_error=0.05 * stated,
        m_over_k_error=0.2 * stated,
        seed=seed,
    ).values
    spr = stock.spr
    return {
        "SPR error (%)": 100 * (found["spr"] / spr - 1),
        "At midpoints (%)": 100 * (found["spr_midpoint"] / spr - 1),
        "SPR covered (%)": 100.0 * (found["spr_low"] <= spr <= found["spr_high"]),
        "F/M covered (%)": 100.0 * (found["f_over_m_low"] <= f_over_m <= found["f_over_m_high"]),
    }


def main(count):
    rows = []
    for name, case in CASES.items():
        runs = pd.DataFrame([judge(seed, **case) for seed in range(count)])
        figures = pd.concat([runs.iloc[:, :2].median(), runs.iloc[:, 2:].mean()])
        rows.append([name, *figures.round(1)])
    print_table(["Case", *runs.columns], rows)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)
