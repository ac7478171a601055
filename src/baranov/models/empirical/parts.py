"""Each part of a rule: as given, or else from the data with a note of where it came from."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.advice.history import is_year_before
from baranov.data.catch_history import CatchHistory
from baranov.data.table import spans
from baranov.errors import refusal
from baranov.messages import Message
from baranov.models.empirical import rules
from baranov.models.empirical.settings import EmpiricalSettings

_CATCH_YEARS = 3
_FAR_FROM_ADVICE, _SLIP = 2, 5
_SHORT_INDEX = 10


@dataclass
class Parts:
    """``notes`` gathers the sources and the warnings of the parts that have been asked for."""

    data: CatchHistory
    settings: EmpiricalSettings
    notes: list[Message] = field(default_factory=list)

    @cached_property
    def index_name(self) -> str:
        """Of several, the one with most values in the years that r reads; the first of equals."""
        asked, indices = self.settings.index, self.data.indices
        if asked is not None and asked not in indices:
            raise refusal("no-such-index", index=asked, known=", ".join(indices))
        if asked or len(indices) == 1:
            return asked or next(iter(indices))
        seen = pd.DataFrame(dict(indices), index=self.data.years).loc[: self.settings.last_year] > 0
        name = str(seen[seen.any(axis=1)].tail(rules.RECENT + rules.EARLIER).sum().idxmax())
        self.notes.append(msg.caveat("index-chosen", name=name, known=", ".join(indices)))
        return name

    @cached_property
    def _written_index(self) -> pd.Series:
        return pd.Series(self.data.indices[self.index_name], index=self.data.years)

    @cached_property
    def last_year(self) -> int:
        """The last year of data: of the index, or of the catch if that is later."""
        has_data = (self._written_index > 0) | self.data.of_years("catch").notna()
        years, asked = has_data.index[has_data], self.settings.last_year
        if not (self._written_index > 0).any():
            raise refusal("survey-empty", name=self.index_name)
        if asked is not None and not years[0] <= asked <= years[-1]:
            raise refusal("last-year-outside", year=asked, years=spans(years))
        return int(years[-1] if asked is None else asked)

    @cached_property
    def index(self) -> pd.Series:
        return self._written_index.where(self._written_index > 0).loc[: self.last_year]

    @cached_property
    def catch(self) -> pd.Series:
        return self.data.of_years("catch").loc[: self.last_year].dropna()

    @cached_property
    def advised(self) -> pd.Series:
        return self.data.of_years("advice").dropna()

    @cached_property
    def year(self) -> int:
        """The assessment year. An index ahead of the catch is of that year's own survey."""
        is_ahead = self.last_year not in self.catch.index
        is_advised = self.last_year + 1 in self.advised
        return self.last_year + (is_advised or not is_ahead)

    @cached_property
    def index_end(self) -> int:
        """The year that the rules count back from: the index's last, if it lags by only one."""
        ends = self.index.last_valid_index()
        # A zero is no lag: it may mean that no fish were found.
        is_blank = self._written_index[self.last_year] != 0
        if not (self.settings.count_from_index and is_blank and ends == self.last_year - 1):
            return self.last_year
        facts = {"name": self.index_name, "year": ends, "last": self.last_year}
        self.notes.append(msg.caveat("index-lags", **facts))
        return self.last_year - 1

    def index_in(self, count: int, before: int = 0) -> pd.Series:
        """``count`` years of the index, ending ``before`` years before the last."""
        last = self.index_end - before
        values = self.index.reindex(range(last - count + 1, last + 1))
        name, gaps = self.index_name, values.index[values.isna()]
        if len(gaps) == count:
            known = spans(self.index.dropna().index) or "-"
            raise refusal("index-years-missing", name=name, years=spans(gaps), known=known)
        if len(gaps):
            used = spans(values.dropna().index)
            self.notes.append(msg.caveat("index-gap", name=name, years=spans(gaps), used=used))
        if zeros := [year for year in gaps if self._written_index.get(year) == 0]:
            self.notes.append(msg.caveat("index-zero", name=name, years=spans(zeros)))
        return values

    @cached_property
    def itrigger(self) -> float:
        lowest, year = float(self.index.min()), self.index.index[int(self.index.argmin())]
        if given := self.settings.itrigger:
            return given
        if self.settings.rule is rules.Rule.ONE_OVER_TWO:
            return self._istat()
        times = self.settings.trigger_multiplier or rules.TRIGGER
        self.notes.append(msg.note("itrigger-estimated", times=times, lowest=lowest, year=year))
        if year > self.index_end - rules.RECENT:
            self.notes.append(msg.caveat("itrigger-from-last-years", year=year))
        elif self.index.count() < _SHORT_INDEX:
            self.notes.append(msg.caveat("itrigger-from-few-years", count=self.index.count()))
        return times * lowest

    def _istat(self) -> float:
        known = self.index.dropna()
        self.notes.append(msg.note("istat-estimated", years=spans(known.index)))
        if len(known) < _SHORT_INDEX:
            self.notes.append(msg.caveat("istat-from-few-years", count=len(known)))
        return rules.istat(known.to_numpy())

    @cached_property
    def previous_advice(self) -> float:
        """A: the advice for the assessment year; failing that, the recent catch."""
        count = 2 if self.settings.rule is rules.Rule.ONE_OVER_TWO else _CATCH_YEARS
        recent = self.catch.loc[self.year - count :].tail(count)
        facts = {"year": self.year, "catch": recent.mean(), "years": spans(recent.index)}
        if (advice := self.settings.previous_advice) is not None:
            # Whoever states it has chosen it, so only a likely slip is worth a word.
            far = _SLIP if advice else np.inf
            if self.year in self.advised and is_year_before(advice, self.advised, self.year):
                said = {"name": "previous_advice", "value": advice, "year": self.year}
                self.notes.append(msg.caveat("ask-year-before", **said, before=self.year - 1))
        elif self._advised_year is None:
            if recent.empty:
                raise refusal("no-previous-advice", year=self.year)
            self.notes.append(msg.caveat("advice-from-catch", **facts))
            return float(recent.mean())
        else:
            advice, far = float(self.advised[self._advised_year]), _FAR_FROM_ADVICE
            if self._advised_year < self.year:
                self.notes.append(msg.caveat("advice-carried", year=self.year, last=self.year - 1))
        if len(recent) and not 1 / far <= advice / (recent.mean() or 1) <= far:
            self.notes.append(msg.caveat("catch-far-from-advice", advice=advice, **facts))
        return advice

    @cached_property
    def _advised_year(self) -> int | None:
        """Advice for two years may be written only in the first."""
        return next((year for year in (self.year, self.year - 1) if year in self.advised), None)

    @cached_property
    def discard_rate(self) -> float | None:
        if self.settings.discard_rate is not None:
            return self.settings.discard_rate
        rates = (self.data.of_years("discards") / self.catch[self.catch > 0]).dropna()
        rates = rates.loc[self.year - _CATCH_YEARS :].tail(_CATCH_YEARS)
        if rates.empty or rates.min() == 1:
            if self.settings.discard_survival:
                raise refusal("survival-without-discards")
            return None
        self.notes.append(msg.note("discard-rate-estimated", years=spans(rates.index)))
        return float(rates.mean())

    def dead(self, catch: float, discards: float = np.nan) -> float:
        """Without the discards that survive. Unknown discards follow the discard rate."""
        survival = self.settings.discard_survival
        if np.isnan(discards):
            return catch * rules.dead_share(self.discard_rate or 0, survival)
        return catch - survival * discards

    @cached_property
    def base(self) -> float:
        """A, as dead catch."""
        if self.settings.previous_advice is not None or self._advised_year is None:
            return self.dead(self.previous_advice)
        discards = self.data.of_years("advice_discards")[self._advised_year]
        return float(self.dead(self.previous_advice, discards))

    @cached_property
    def harvest_rates(self) -> pd.Series:
        """Dead catch over the index, in the years that have both."""
        discards = self.data.of_years("discards")[self.catch.index]
        dead = pd.Series(map(self.dead, self.catch, discards), index=self.catch.index, dtype=float)
        return (dead / self.index).dropna()
