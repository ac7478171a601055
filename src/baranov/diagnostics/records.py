"""What each diagnostic adds to a result. docs/diagnostics.md lists the tables' columns."""

from dataclasses import dataclass, field

import pandas as pd

from baranov.data.record import Record, stored


@dataclass(frozen=True)
class ResidualStatistics(Record):
    years: list[int] = stored("residual_years")
    sd: pd.DataFrame = stored("residual_sd")
    correlations: pd.DataFrame = stored("residual_correlations")
    tests: pd.DataFrame = stored("residual_tests")


@dataclass(frozen=True)
class Failures(Record):
    """How many refits failed, by diagnostic."""

    failed_refits: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Retrospective(Record):
    """``rho`` is Mohn's ρ by series; None where no peel converged.

    The last four are for a stock at age, and are None where the peels or limits are too few.

    Attributes:
        major: Whether the pattern is major by ICES's test; ``major_in_us``, by the US Northeast's.
        peels_outside: Those of the first five that end outside the fit's limits of SSB.
        rho_at_age: Of the numbers.
    """

    runs: pd.DataFrame = stored("retro_runs")
    series: pd.DataFrame = stored("retro")
    differences: pd.DataFrame = stored("retro_differences")
    rho: dict[str, float | None] = stored("mohn_rho")
    lag: int = stored("retro_lag")
    nll: list[float | None] | None = stored("retro_nll", None)
    peeling: str = stored("retro_peeling", "each-fleet")
    major: bool | None = stored("retro_major", None)
    major_in_us: bool | None = stored("retro_major_in_us", None)
    peels_outside: list[int] | None = stored("retro_peels_outside", None)
    rho_at_age: list[float] | None = stored("mohn_rho_at_age", None)

    @property
    def known_rho(self) -> dict[str, float]:
        return {name: rho for name, rho in self.rho.items() if rho is not None}


@dataclass(frozen=True)
class LeaveOneOut(Record):
    runs: pd.DataFrame = stored("leave_one_out_runs")
    series: pd.DataFrame = stored("leave_one_out")
    differences: pd.DataFrame = stored("leave_one_out_differences")
    nll: list[float | None] | None = stored("leave_one_out_nll", None)


@dataclass(frozen=True)
class Hindcast(Record):
    runs: pd.DataFrame = stored("hindcast_runs")
    points: pd.DataFrame = stored("hindcast")
    skill: pd.DataFrame = stored("hindcast_skill")
    mase: dict[str, float] = stored("mase")


@dataclass(frozen=True)
class Optima:
    """How many restarts ended at the fit's optimum, at a worse one and at a better one."""

    same: int
    worse: int
    better: int


@dataclass(frozen=True)
class Jitter(Record):
    runs: pd.DataFrame = stored("jitter_runs")
    series: pd.DataFrame = stored("jitter")
    nll: list[float | None] = stored("jitter_nll")
    optima: Optima = stored("jitter_optima")


@dataclass(frozen=True)
class SelfTest(Record):
    runs: pd.DataFrame = stored("self_test_runs")
    series: pd.DataFrame = stored("self_test")
    errors: pd.DataFrame = stored("self_test_errors")


Refits = Retrospective | LeaveOneOut | Hindcast | Jitter | SelfTest


@dataclass(frozen=True)
class Comparison(Record):
    """``fits`` has a row for each fit. ``weights`` is their forecast skill, by fit, if weighed."""

    fits: pd.DataFrame = stored("comparison")
    series: pd.DataFrame = stored("comparison_series")
    likelihood_ratios: pd.DataFrame = stored("likelihood_ratios")
    weights: dict[str, float] | None = None
