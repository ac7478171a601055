"""What working groups change in the starting stock: Mohn's ρ, and year classes they distrust."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from baranov import messages as msg
from baranov.advice.forecast.basis import Basis
from baranov.advice.forecast.biology import BiologySource
from baranov.advice.settings import AdviceSettings
from baranov.arrays import Floats
from baranov.data.record import Record, stored
from baranov.data.table import spans
from baranov.errors import refusal
from baranov.messages import Message
from baranov.numerics.roots import falling_root


@dataclass(frozen=True)
class Pattern(Record):
    """What an adjustment reads of the retrospective."""

    rho: dict[str, float | None] = stored("mohn_rho")
    rho_at_age: list[float] | None = stored("mohn_rho_at_age", None)
    major: bool | None = stored("retro_major", None)


@dataclass(frozen=True)
class Adjustment:
    """Factors on the base year's estimates.

    Attributes:
        numbers: (ages, 1), and so is ``f``.
        mean_f: On the F that carries on. Its pattern at age stays as estimated.
        rho: That of the SSB, which ρ at age amounts to; None if there is no such adjustment.
    """

    numbers: Floats
    f: Floats
    mean_f: float
    rho: float | None

    @classmethod
    def of(cls, basis: Basis, settings: AdviceSettings, biology: BiologySource) -> "Adjustment":
        ones, replaced = np.ones(len(basis.ages)), _replaced(basis, settings)
        divisor, f, mean_f, rho = ones, ones, 1.0, None
        if settings.rho is not None:
            divisor, year = 1 + _rho_at_age(basis, settings), biology.at(basis.year)
            spawning = basis.numbers * (year.maturity * year.stock_weight)[:, 0]
            rho = round(float(spawning.sum() / (spawning / divisor).sum() - 1), 12)
        if settings.rho is not None and settings.rho_keeps_catch:
            before = basis.f_in(basis.last_catch_year)
            after = _f_keeping_catch(basis, biology, divisor, settings.max_f)
            mean_f = float(basis.fbar(after) / basis.fbar(before)) if basis.fbar(before) else 1.0
            f = np.divide(after, before, out=ones.copy(), where=before > 0)
            f = f if basis.year == basis.last_catch_year else mean_f * ones
        numbers = np.where(np.isnan(replaced), 1 / divisor, replaced)
        return cls(numbers[:, None], f[:, None], mean_f, rho)


def cautions(basis: Basis, settings: AdviceSettings, rho: float | None) -> Iterator[Message]:
    """Where ICES would not have adjusted."""
    pattern = Pattern.find(basis.result)
    if rho is not None and rho < 0:
        yield msg.caveat("rho-raises-stock", rho=rho)
    elif isinstance(settings.rho, str) and pattern and pattern.major is False:
        yield msg.caveat("rho-of-minor-pattern", rho=rho)


def _rho_at_age(basis: Basis, settings: AdviceSettings) -> Floats:
    rho, ages = settings.rho, basis.ages
    if isinstance(rho, str):
        pattern = Pattern.find(basis.result) or Pattern({})
        found = pattern.rho.get("ssb") if rho == "own" else pattern.rho_at_age
        if found is None:
            raise refusal("rho-needs-retrospective", name=rho)
        return np.full(len(ages), found, dtype=float)
    if isinstance(rho, tuple) and len(rho) != len(ages):
        raise refusal("rho-row-length", count=len(rho), ages=spans(ages), needed=len(ages))
    return np.full(len(ages), rho, dtype=float)


def _f_keeping_catch(basis: Basis, biology: BiologySource, divisor: Floats, most: float) -> Floats:
    """The F at age with which the smaller numbers give the last year's catch (Baranov)."""
    year = basis.last_catch_year
    natural = biology.at(year).natural_mortality[:, 0] + 1e-30

    def caught(f: Floats | float, m: Floats | float) -> Floats:
        return np.asarray(f / (f + m) * -np.expm1(-f - m))

    shares = caught(basis.f_in(year), natural) * divisor
    if (beyond := shares > caught(most, natural)).any():
        raise refusal("rho-leaves-too-few", year=year, ages=spans(np.array(basis.ages)[beyond]))

    def solved(share: float, m: float) -> float:
        return falling_root(lambda f: share - float(caught(f, m)), most)

    return np.array([solved(share, m) for share, m in zip(shares, natural, strict=True)])


def _replaced(basis: Basis, settings: AdviceSettings) -> Floats:
    """By age: given over estimated recruits of earlier years, so survival stays as estimated."""
    factors = np.full(len(basis.ages), np.nan)
    earliest = max(basis.year - len(basis.ages) + 1 + basis.plus_group, basis.years[0])
    for year, recruits in settings.recruits.items():
        if year < min(earliest, basis.year):
            raise refusal("recruits-no-longer-apart", year=year, earliest=earliest)
        if year < basis.year:
            if not basis.recruits[year] > 0:
                raise refusal("recruits-none-to-replace", year=year)
            factors[basis.year - year] = recruits / basis.recruits[year]
    return factors
