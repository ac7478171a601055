"""What a closed-loop test stores. docs/mse.md lists the tables' columns."""

from dataclasses import dataclass, field

import pandas as pd

from baranov.advice.reference_points.long_run import RISK
from baranov.data.dataset import Dataset, Origin
from baranov.data.record import Record
from baranov.evaluation.mse.settings import BASE


@dataclass(frozen=True)
class Tested(Dataset):
    """The input of a closed-loop test: the stock, and the model on which it was conditioned."""

    name: str
    model: str
    origin: Origin = field(default_factory=Origin)
    catch_unit: str = ""


@dataclass(frozen=True)
class Chosen:
    """The precautionary rule with the highest catch; the safest one if none is precautionary."""

    ftarget: float
    btrigger: float
    precautionary: bool


@dataclass(frozen=True, kw_only=True)
class ClosedLoop(Record):
    """``period`` is the last that the run reaches, by which rules are judged.

    Attributes:
        biomass: What the columns ``ssb`` hold: ``ssb``, or a production model's ``biomass``.
        assessment: The model that is refitted, if any.
        has_target: False for an empirical rule, whose ``ftarget`` and ``btrigger`` are zero.
        past: The real assessment's summary.
    """

    HOME = "mse"

    rule: str
    blim: float
    first_year: int
    period: str
    chosen: Chosen
    biomass: str
    in_tonnes: bool
    blim_estimated: bool
    assumes_tac: bool
    surveys: list[str]
    stopped: list[str]
    has_target: bool = True
    assessment: str | None = None
    recruitment_years: list[int] | None = None
    biology_years: list[int] | None = None
    selection_years: list[int] | None = None
    refits: int = 0
    failed_refits: int = 0
    error_sd: float | None = None
    error_autocorrelation: float | None = None
    performance: pd.DataFrame
    trajectories: pd.DataFrame
    single_runs: pd.DataFrame
    past: pd.DataFrame

    @property
    def judged(self) -> pd.DataFrame:
        """A row for each rule: the last period, in the base operating model."""
        return judged(self.performance)

    def of_chosen(self, rows: pd.DataFrame, operating: str | None = BASE) -> pd.DataFrame:
        rows = rows if operating is None else rows[rows["operating_model"] == operating]
        rule = self.chosen
        return rows[(rows["ftarget"] == rule.ftarget) & (rows["btrigger"] == rule.btrigger)]


def judged(performance: pd.DataFrame) -> pd.DataFrame:
    base = performance[performance["operating_model"] == BASE]
    rows: pd.DataFrame = base[base["period"] == base["period"].iloc[-1]]
    return rows.assign(precautionary=rows["risk3"] <= RISK)


def chosen_among(performance: pd.DataFrame) -> Chosen:
    rows = judged(performance)
    safe = rows[rows["precautionary"]]
    order = safe.sort_values("catch", ascending=False) if len(safe) else rows.sort_values("risk3")
    best = order.iloc[0]
    return Chosen(float(best["ftarget"]), float(best["btrigger"]), bool(len(safe)))
