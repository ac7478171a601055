"""Catch, indices and effort, each observation at its own time: the input of continuous models."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from baranov import messages as msg
from baranov.arrays import Bools, Floats, Ints, frozen
from baranov.data.dataset import Origin
from baranov.data.last_years import Role, Yearly
from baranov.data.series import CatchSeries, FromSeries
from baranov.data.slips import index_described
from baranov.data.table import NO_AGE, spans
from baranov.errors import refusal
from baranov.limits import require_within
from baranov.messages import Message

CATCH, EFFORT = "Catch", "Effort"
ROUNDING = 0.004
"""In years. Times that differ by less are one, since a month may be written as 0.083."""


@dataclass(frozen=True, eq=False)
class Observed:
    """One series in time order. A value that is NaN or not above zero is missing.

    Attributes:
        time: In years, such as 2020.5; for a catch or an effort, the start of its interval.
        length: Of each interval, in years; 0 for an index.
        sd_factor: By which the series' standard deviation is multiplied for each value.
    """

    time: Floats
    value: Floats
    length: Floats
    sd_factor: Floats

    def __post_init__(self) -> None:
        order = np.argsort(self.time, kind="stable")
        for member in fields(self):
            given = np.asarray(getattr(self, member.name), dtype=float)
            if given.ndim and given.shape != order.shape:
                raise refusal("timed-lengths-differ", name=member.name)
            object.__setattr__(
                self, member.name, frozen(np.broadcast_to(given, order.shape)[order])
            )

    @classmethod
    def of(
        cls, time: ArrayLike, value: ArrayLike, length: ArrayLike = 0.0, sd_factor: ArrayLike = 1.0
    ) -> Observed:
        return cls(*(np.asarray(given, dtype=float) for given in (time, value, length, sd_factor)))

    @property
    def end(self) -> Floats:
        return self.time + self.length

    @property
    def year(self) -> Ints:
        return np.floor(self.time + np.minimum(self.length, ROUNDING)).astype(np.int64)

    @property
    def is_known(self) -> Bools:
        return self.value > 0

    @property
    def known(self) -> Observed:
        return self.where(self.is_known)

    def where(self, keep: Bools) -> Observed:
        return Observed(*(getattr(self, member.name)[keep] for member in fields(self)))

    def share_in(self, year: int) -> Floats:
        """Of each interval."""
        inside = np.minimum(self.end, year + 1) - np.maximum(self.time, year)
        return np.where(inside > ROUNDING, inside / self.length, 0.0)

    def yearly(self, years: range) -> Floats:
        """Totals; NaN for a year of which some part has no value. An interval is shared evenly."""
        given = self.where(self.value >= 0)
        shares = np.array([given.share_in(year) for year in years])
        is_whole = shares @ given.length > 1 - 12 * ROUNDING
        return np.where(is_whole, shares @ given.value, np.nan)

    def __len__(self) -> int:
        return len(self.time)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Observed) and all(
            np.array_equal(getattr(self, member.name), getattr(other, member.name), equal_nan=True)
            for member in fields(self)
        )

    def __hash__(self) -> int:
        return hash(len(self))


@dataclass(frozen=True)
class TimedSeries(FromSeries):
    """Catches over intervals of any length, with indices of biomass, effort, or both."""

    ARGUMENT = ("TABLE", "Year, catch and indices; or series, time, length and value.")
    ONE_TABLE = True

    name: str
    catch: Observed
    indices: Mapping[str, Observed] = field(default_factory=dict, hash=False)
    effort: Observed | None = None
    origin: Origin = field(default_factory=Origin, compare=False)
    catch_unit: str = ""

    def __post_init__(self) -> None:
        require_within("fleets", len(self.indices))
        for name in {CATCH, EFFORT}.intersection(self.indices):
            raise refusal("timed-index-name", name=name)
        for name, series in self.series.items():
            _require_valid(name, series, is_index=name in self.indices)
        if not self.catch.is_known.any():
            raise refusal("timed-no-catch")
        if len(self.series) < 2:
            raise refusal("timed-no-index")
        require_within("years", len(self.years))

    @classmethod
    def _converted(cls, data: CatchSeries) -> TimedSeries:
        """A yearly table's catches last the year. Its CVs only weigh an index's values."""
        catch = Observed.of(data.years[: len(data.known_catch)], data.known_catch, 1.0)
        times = np.array(data.years)[:, None] + np.minimum(data.times, 1 - ROUNDING)
        sds, indices = np.sqrt(np.log1p(data.cvs**2)), {}
        for (name, index), time, sd in zip(data.indices.items(), times.T, sds.T, strict=True):
            factor = sd / sd[index > 0].mean() if sd[index > 0].any() else 1.0
            indices[name] = Observed.of(time, index, sd_factor=factor)
        return cls(data.name, catch, indices, origin=data.origin, catch_unit=data.catch_unit)

    @property
    def series(self) -> dict[str, Observed]:
        """The catch, the indices, and the effort if there is any."""
        effort = {} if self.effort is None else {EFFORT: self.effort}
        return {CATCH: self.catch, **self.indices, **effort}

    def to_frame(self) -> pd.DataFrame:
        """A row for each value, under the name of its series."""
        rows = [pd.DataFrame({"series": name, **vars(s)}) for name, s in self.series.items()]
        return pd.concat(rows).rename(columns={"length": "duration"}).set_index("series")

    @property
    def years(self) -> range:
        """Those that have a row, missing or not."""
        rows = [series for series in self.series.values() if len(series)]
        last = max(
            max(series.year[-1], math.ceil(series.end[-1] - ROUNDING) - 1) for series in rows
        )
        return range(min(series.year[0] for series in rows), last + 1)

    @property
    def index_names(self) -> tuple[str, ...]:
        return tuple(self.indices)

    @property
    def last_catch_year(self) -> int:
        """The last year to whose end the catch is known."""
        return math.floor(float(self.catch.known.end[-1]) + ROUNDING) - 1

    def peel(self, years: int) -> TimedSeries:
        """The data as it stood ``years`` years earlier: every series ends that much sooner."""
        if years >= len(self.years):
            raise refusal("peel-longer-than-series", years=years, length=len(self.years))
        end = self.years.stop - years
        fished = self.catch.end[-1] - years + ROUNDING

        def cut(series: Observed) -> Observed:
            return series.where(
                series.end <= max(fished, series.end.max(initial=0) - years + ROUNDING)
            )

        indices = {name: index.where(index.time < end) for name, index in self.indices.items()}
        effort = None if self.effort is None else cut(self.effort)
        return replace(self, catch=cut(self.catch), indices=indices, effort=effort)

    def since(self, year: int) -> TimedSeries:
        later = {name: series.where(series.year >= year) for name, series in self.series.items()}
        indices = {name: later[name] for name in self.indices if later[name].is_known.any()}
        return replace(self, catch=later[CATCH], indices=indices, effort=later.get(EFFORT))

    def with_catch_times(self, factor: Callable[[ArrayLike], Floats]) -> TimedSeries:
        values = self.catch.value * factor(self.catch.year)
        return replace(self, catch=replace(self.catch, value=values))

    def with_timing(self, shares: Mapping[str, float]) -> TimedSeries:
        """With the named indices at these shares of their years."""
        indices = {
            name: replace(index, time=frozen(index.year + shares[name]))
            if name in shares
            else index
            for name, index in self.indices.items()
        }
        return replace(self, indices=indices)

    def without(self, index: str) -> TimedSeries:
        """Without one index."""
        if index not in self.indices:
            raise refusal("no-such-index", index=index, known=", ".join(self.indices))
        return replace(self, indices={k: v for k, v in self.indices.items() if k != index})

    def hide_indices(self, after: int) -> TimedSeries:
        """With index values of years later than ``after`` missing."""
        hidden = {
            name: replace(index, value=np.where(index.year > after, np.nan, index.value))
            for name, index in self.indices.items()
        }
        return replace(self, indices=hidden)

    def index_observations(self) -> pd.DataFrame:
        """fleet, year, age (−1), observed: the geometric mean of an index's values in a year."""
        rows = [
            (name, int(year), NO_AGE, np.exp(np.log(known.value[known.year == year]).mean()))
            for name, known in ((name, index.known) for name, index in self.indices.items())
            for year in np.unique(known.year)
        ]
        frame = pd.DataFrame(rows, columns=["fleet", "year", "age", "observed"])
        return frame.astype({"year": int, "age": int, "observed": float})

    def by_year(self) -> CatchSeries:
        """Yearly totals and means, in which to look for slips. An unknown catch shows as 0."""
        years, cells = self.years, self.index_observations()
        others = {
            name: cells[cells["fleet"] == name]
            .set_index("year")["observed"]
            .reindex(years)
            .to_numpy()
            for name in self.indices
        }
        if self.effort is not None:
            others[EFFORT] = self.effort.yearly(years)
        return CatchSeries(self.name, years[0], np.nan_to_num(self.catch.yearly(years)), others)

    def mistakes(self) -> Iterator[Message]:
        return self.by_year().mistakes()

    def yearly(self) -> Iterator[Yearly]:
        """Each season apart, if there are several. An interval counts by its rate per year."""
        for name, series in self.series.items():
            known, role = series.known, Role.CATCH if name == CATCH else Role.INDEX
            label = name if name in self.indices else msg.term(name)
            rates = known.value / np.where(known.length > 0, known.length, 1)
            quarters = np.floor(4 * (known.time - known.year + ROUNDING))
            seasons = quarters * (np.unique(known.year).size < len(known))
            for season in np.unique(seasons):
                yield Yearly.series(
                    label, role, known.year[seasons == season], rates[seasons == season]
                )

    def totals(self) -> dict[str, ArrayLike]:
        return {"year": self.years, "catch": self.catch.yearly(self.years)}

    def described(self) -> Iterator[Message]:
        yield msg.note("found-timed", years=spans(self.years), count=self.catch.is_known.sum())
        yield from (index_described(name, index.value) for name, index in self.indices.items())
        if self.effort is not None:
            yield msg.note("found-timed-effort", count=self.effort.is_known.sum())


def _require_valid(name: str, series: Observed, is_index: bool) -> None:
    label = name if is_index else msg.term(name)
    if not np.isfinite(series.time).all():
        raise refusal("timed-time-missing", name=label)
    is_length = (
        series.length == 0 if is_index else np.isfinite(series.length) & (series.length > ROUNDING)
    )
    overlaps = np.append(False, series.time[1:] < series.end[:-1] - ROUNDING)
    faults = {
        "timed-bad-length": ~is_length,
        "timed-bad-value": np.isinf(series.value) | ((series.value < 0) & (not is_index)),
        "timed-bad-factor": series.is_known
        & ~(np.isfinite(series.sd_factor) & (series.sd_factor > 0)),
        "timed-overlap": overlaps,
    }
    for code, is_faulty in faults.items():
        if is_faulty.any():
            raise refusal(code, name=label, time=f"{series.time[is_faulty.argmax()]:.8g}")
