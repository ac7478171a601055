"""What a sensitivity analysis stores. docs/sensitivity.md lists the tables' columns."""

from dataclasses import dataclass, field

import pandas as pd

from baranov.data.dataset import Dataset, Origin
from baranov.data.record import Record, stored


@dataclass(frozen=True)
class Varied(Dataset):
    """The input of a sensitivity analysis: the stock, and the model that was refitted."""

    name: str
    model: str
    origin: Origin = field(default_factory=Origin)
    catch_unit: str = ""


@dataclass(frozen=True, kw_only=True)
class Sensitivity(Record):
    """``runs`` has the base first.

    Attributes:
        biomass: The column with the stock's size in ``biomass_year``: ``ssb`` or ``biomass``.
        f: The column with its F in ``f_year``: ``fbar`` or ``f``.
        profile: The likelihood by the multiple of M, where several were tried.
    """

    HOME = "sensitivity"

    biomass: str
    biomass_year: int
    f: str
    f_year: int
    runs: pd.DataFrame = stored("sensitivity")
    series: pd.DataFrame = stored("sensitivity_series")
    profile: pd.DataFrame | None = stored("m_profile", None)
