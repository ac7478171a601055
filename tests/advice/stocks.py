"""Results with a known truth, made by plain loops that share nothing with the forecast."""

import re

import numpy as np
import pandas as pd

from baranov.api.inputs import read_stock
from baranov.data.fleet import Fleet, FleetKind
from baranov.data.result import Model, Result, flat
from baranov.data.settings import Settings
from baranov.data.stock import Stock
from baranov.data.table import AgeTable

MODEL = Model("known", Stock, Settings, None)
YEARS = range(1981, 2021)
WEIGHT = np.array([0.2, 0.6, 1.2, 2.0, 2.8, 3.5])
MATURITY = np.array([0.0, 0.2, 0.6, 1.0, 1.0, 1.0])
SELECTION = np.array([0.1, 0.5, 1.0, 1.0, 1.0, 1.0])
M = 0.2


def beverton_holt(ssb):
    return 2.0 * ssb / (1 + ssb / 500)


def known(
    *,
    first_age=1,
    plus_group=True,
    prop=0.0,
    shares=(1.0,),
    landed=None,
    last_catch=2020,
    last_f=0.3,
    curve=beverton_holt,
    noise=0.3,
    effort=None,
    years=YEARS,
    sd=None,
):
    """A stock fished down and rebuilt. With ``sd`` it has a state-space model's tables."""
    ages, rng = range(first_age, first_age + 6), np.random.default_rng(3)
    if effort is None:
        effort = np.interp(
            np.linspace(0, 1, len(years)), [0, 0.5, 0.7, 1], [0.05, 1.1, 0.4, last_f]
        )
    f = np.outer(np.broadcast_to(effort, len(years)), SELECTION)
    n, ssb = np.zeros_like(f), []
    n[0] = 800 * np.exp(-0.3 * np.arange(6))
    for y in range(len(years)):
        if y:
            alive = n[y - 1] * np.exp(-M - f[y - 1])
            n[y, 1:] = alive[:-1]
            n[y, -1] += alive[-1] * plus_group
        ssb.append((n[y] * np.exp(-prop * (M + f[y])) * MATURITY * WEIGHT).sum())
        n[y, 0] = curve(ssb[max(y - first_age, 0)]) * np.exp(noise * rng.standard_normal())
    caught = n * f / (M + f) * (1 - np.exp(-M - f))

    def table(values):
        return AgeTable.full(years, ages, values)

    fleets = [
        Fleet(
            f"fleet {i + 1}",
            FleetKind.CATCH,
            table(share * caught).until(last_catch),
            catch_weight=table(WEIGHT * (1 + i)).until(last_catch),
            landed_fraction=None if landed is None else table(landed),
            prop_f=table(prop),
        )
        for i, share in enumerate(shares)
    ]
    fleets.append(Fleet("survey", FleetKind.SURVEY, table(n / 100)))
    stock = Stock("known", tuple(fleets), table(WEIGHT), table(MATURITY), table(M), table(prop))
    summary = {
        "year": years,
        "recruitment": n[:, 0],
        "ssb": ssb,
        "fbar": f[:, 2],
        "catch": caught @ WEIGHT,
    }
    tables = {
        "summary": pd.DataFrame(summary),
        "numbers": flat(table(n)),
        "fishing_mortality": flat(table(f)),
    }
    if sd is not None:
        tables |= _state_tables(ages, n[-1], f[-1], shares, sd)
        for side, sign in (("low", -2), ("high", 2)):
            tables["summary"][f"ssb_{side}"] = np.array(ssb) * np.exp(sign * sd)
    values = {"fbar_ages": [first_age + 2, first_age + 4], "plus_group": plus_group}
    return Result(MODEL, stock, Settings(), True, values, tables)


def _state_tables(ages, n, f, shares, sd):
    """All of N errs together, and all of F; so both covariances are singular."""
    rows = [("n", "", age, np.log(value)) for age, value in zip(ages, n, strict=True)]
    for i, share in enumerate(shares):
        rows += [
            ("f", f"fleet {i + 1}", a, np.log(share * v)) for a, v in zip(ages, f, strict=True)
        ]
    state = pd.DataFrame(rows, columns=["quantity", "fleet", "age", "log_estimate"])
    together = np.equal.outer(*[state["quantity"].to_numpy()] * 2)
    return {
        "last_state": state,
        "last_state_covariance": pd.DataFrame(sd**2 * together).rename(columns=str),
        "process_covariance": pd.DataFrame((sd / 2) ** 2 * together).rename(columns=str),
    }


def as_r_fitted(folder):
    """A reference stock with the estimates of the R package, and no covariance."""
    names = ("summary", "numbers", "fishing_mortality")
    tables = {name: pd.read_csv(folder / "expected" / f"{name}.csv") for name in names}
    config = re.sub(r"#.*", "", (folder / "model.cfg").read_text())
    ages = re.search(r"\$fbarRange\s+(\d+)\s+(\d+)", config).groups()
    values = {"fbar_ages": [int(age) for age in ages], "plus_group": True}
    return Result(MODEL, read_stock(folder), Settings(), True, values, tables)
