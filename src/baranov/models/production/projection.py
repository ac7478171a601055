"""Projects the draws of a production result, stored or fresh, under any rule for the catch."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from baranov.arrays import Bools, Floats
from baranov.data.result import Result
from baranov.errors import InputError
from baranov.limits import require_within
from baranov.models.production.candidates import candidate_named
from baranov.models.production.dynamics import MOST_TAKEN
from baranov.models.production.fits import generator
from baranov.models.production.settings import ProductionSettings
from baranov.models.production.state_space import to_biomass, to_state

# rule(year, biomass, bmsy, fmsy) -> catch; each array is (draws,).
Rule = Callable[[int, Floats, Floats, Floats], ArrayLike]


@dataclass(frozen=True)
class Projection:
    """Draws that hold parameter, process and model uncertainty.

    Attributes:
        years: The years fished, from the one after the last known catch.
        biomass: At the start of each of them and of the next, (years + 1, draws).
        catch: As achieved, (years, draws).
        short: Where the stock could not give the catch asked for.
    """

    years: range
    biomass: Floats
    catch: Floats
    short: Bools
    k: Floats
    msy: Floats
    bmsy: Floats

    @property
    def f(self) -> Floats:
        """Catch over the biomass at the start of the year."""
        return self.catch / self.biomass[:-1]

    @property
    def fmsy(self) -> Floats:
        return self.msy / self.bmsy


def project(result: Result, years: int, rule: Rule, seed: int | None = None) -> Projection:
    """Fish for ``years`` years. One seed gives the same process noise under every rule."""
    require_within("years", years)
    if "draws" not in result.tables:
        raise InputError("a result fitted with intervals = false has no draws to project")
    table, known = result.tables["draws"], result.data.known_catch
    k, msy, bmsy = (table[name].to_numpy(dtype=float) for name in ("K", "msy", "bmsy"))
    first = result.data.first_year + len(known)
    rng = generator(result.settings.seed if seed is None else seed, "projection")
    stocks = {name: (table["model"] == name).to_numpy() for name in dict.fromkeys(table["model"])}
    walks = [
        (rows, _Walk(table[rows], str(name), result.settings, known[-1]))
        for name, rows in stocks.items()
    ]
    biomass, catch = np.empty((years + 1, len(k))), np.empty((years, len(k)))
    short = np.empty(catch.shape, dtype=bool)
    biomass[0] = table["biomass_0"]
    for t in range(years):
        asked = np.broadcast_to(rule(first + t, biomass[t].copy(), bmsy, msy / bmsy), k.shape)
        if not np.all((asked >= 0) & (asked < np.inf)):
            raise InputError(f"the catch asked for in {first + t} is negative or not a number")
        noise = rng.standard_normal(len(k))
        for rows, walk in walks:
            biomass[t + 1, rows], catch[t, rows] = walk.step(asked[rows], noise[rows])
        short[t] = catch[t] < asked
    return Projection(range(first, first + years), biomass, catch, short, k, msy, bmsy)


class _Walk:
    """The draws of one candidate, stepped a year at a time."""

    def __init__(self, rows: pd.DataFrame, name: str, settings: ProductionSettings, catch: float):
        self.candidate, self.errors = candidate_named(name, settings), settings.errors
        self.p = {str(key): rows[key].to_numpy(dtype=float) for key in rows.columns.drop("model")}
        lags = [self.p[f"biomass_{lag}"] for lag in range(self.candidate.order)]
        self.biomass, self.earlier_catch = np.array(lags) / self.p["K"], catch / self.p["K"]

    def step(self, asked: Floats, noise: Floats) -> tuple[Floats, Floats]:
        """Next year's biomass, and the catch achieved."""
        k, advance = self.p["K"], self.candidate.advance
        _, share = advance(self.biomass, asked / k, self.earlier_catch, self.p)
        catch = asked * (MOST_TAKEN / np.maximum(share, MOST_TAKEN))
        expected, _ = advance(self.biomass, catch / k, self.earlier_catch, self.p)
        state = to_state(expected, self.errors) + self.p["process_sd"] * noise
        self.biomass = np.vstack([to_biomass(state, self.errors), self.biomass[:-1]])
        self.earlier_catch = catch / k
        return k * self.biomass[0], catch
