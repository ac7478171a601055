"""A source of observations: a fishery, a survey or a tagging programme."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from enum import StrEnum

import numpy as np

from baranov import messages as msg
from baranov.arrays import Bools, Floats, frozen
from baranov.data.table import NO_AGE, AgeTable, spans
from baranov.errors import refusal
from baranov.messages import Message

Matrix = tuple[tuple[float, ...], ...]

CATCH_TABLES = ("catch_weight", "landed_fraction", "landing_weight", "discard_weight", "prop_f")


class FleetKind(StrEnum):
    """What a fleet observes."""

    CATCH = "catch"
    SURVEY = "survey"
    BIOMASS = "biomass"
    """An index without ages; its one column is labelled `NO_AGE`."""
    SUM = "sum"
    """The catch of several catch fleets, reported together."""
    COMPONENT = "component"
    """An index of one spawning component's share of the SSB, such as a larval survey.

    Its columns are not ages but the survey's periods within the season, numbered from 0.
    """


_DESCRIPTIONS = {
    FleetKind.CATCH: "found-catch",
    FleetKind.SURVEY: "found-survey",
    FleetKind.BIOMASS: "found-biomass",
    FleetKind.SUM: "found-sum",
    FleetKind.COMPONENT: "found-component",
}


@dataclass(frozen=True)
class Fleet:
    """Observations by year and age, as supplied: zeros are kept, and `usable` drops them.

    Attributes:
        observations: Catch in numbers, or an index already divided by its effort.
        timing: Start and end of a survey, as fractions of the year.
        weights: A weight for each observation; NaN is none.
        correlations: A supplied correlation matrix over the fleet's ages, by year.
        parts: For a sum, the names of the catch fleets in it.
        catch_weight: Mean weight in the catch. It and the next four belong to catch fleets.
        landed_fraction: Share of the catch in numbers that is landed; all of it if absent.
        landing_weight: Mean weight landed; the catch weight if absent.
        discard_weight: Mean weight discarded; the catch weight if absent.
        prop_f: Share of this fleet's F that comes before spawning; none if absent.
        closed: Years in which a catch fleet is declared not to have fished. They may lie
            outside its table; inside it, they hold only zeros or gaps.
    """

    name: str
    kind: FleetKind
    observations: AgeTable
    timing: tuple[float, float] = (0.0, 0.0)
    weights: AgeTable | None = None
    correlations: Mapping[int, Matrix] = field(default_factory=dict)
    parts: tuple[str, ...] = ()
    catch_weight: AgeTable | None = None
    landed_fraction: AgeTable | None = None
    landing_weight: AgeTable | None = None
    discard_weight: AgeTable | None = None
    prop_f: AgeTable | None = None
    closed: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "kind", FleetKind(self.kind))
        object.__setattr__(self, "closed", tuple(sorted({int(year) for year in self.closed})))
        problem = self._problem()
        if problem:
            raise refusal("fleet-problem", fleet=self.name, problem=problem)

    def __repr__(self) -> str:
        ages = f", ages {spans(self.ages)}" if self.has_ages else ""
        return f"<Fleet {self.name!r} ({self.kind}): years {spans(self.years)}{ages}>"

    def _problem(self) -> Message | None:
        if not 0 <= self.timing[0] <= self.timing[1] <= 1:
            return msg.note("fleet-timing", timing=self.timing)
        if (self.kind is FleetKind.BIOMASS) != (self.ages == range(NO_AGE, NO_AGE + 1)):
            return msg.note("fleet-biomass-age")
        if self.kind is not FleetKind.BIOMASS and self.ages[0] < 0:
            return msg.note("negative-age")
        if self.kind is FleetKind.CATCH and self.catch_weight is None:
            return msg.note("fleet-needs-weights")
        if (self.kind is FleetKind.SUM) != bool(self.parts):
            return msg.note("fleet-sum-parts")
        if self.closed and self.kind is not FleetKind.CATCH:
            return msg.note("fleet-closed-not-catch")
        if fished := set(self.closed) & set(self.observed_years):
            return msg.note("fleet-closed-with-catch", years=spans(fished))
        if self.weights is not None and (self.weights.values <= 0).any():
            year, age = self.weights.cells(self.weights.values <= 0)[0]
            return msg.note("fleet-weight-not-positive", year=year, age=age)
        for year, rows in self.correlations.items():
            if not _is_correlation(np.array(rows), len(self.ages)):
                return msg.note("fleet-not-correlation", year=year)
        return None

    @property
    def years(self) -> range:
        return self.observations.years

    @property
    def ages(self) -> range:
        return self.observations.ages

    @property
    def is_index(self) -> bool:
        return self.kind not in (FleetKind.CATCH, FleetKind.SUM)

    @property
    def has_ages(self) -> bool:
        """Whether the columns of its table are ages."""
        return self.kind not in (FleetKind.BIOMASS, FleetKind.COMPONENT)

    @property
    def observed_years(self) -> list[int]:
        """The years with a value above zero."""
        rows = np.flatnonzero((self.observations.values > 0).any(axis=1))
        return [self.years[row] for row in rows.tolist()]

    @property
    def usable(self) -> AgeTable:
        """The observations with values at or below zero made missing."""
        values = self.observations.values
        return self.observations.with_values(np.where(values > 0, values, np.nan))

    def tonnes(self, years: range) -> Floats:
        """A catch fleet's numbers times weights, (years, its ages); NaN where either is missing."""
        assert self.catch_weight is not None
        numbers = self.observations.at(years, self.ages)
        none = (numbers == 0) | np.isin(years, self.closed)[:, None]
        weight = self.catch_weight.at(years, self.ages)
        return np.where(none, 0.0, np.where((numbers > 0) & (weight > 0), numbers * weight, np.nan))

    def summed_from(self, age: int, years: Iterable[int]) -> Floats:
        """The observations of this age and all older ones together, for a plus group.

        A sum with a missing part is missing. An age that was never observed is no part of it.
        """
        older = [label for label in self.ages if label >= age]
        seen = (self.observations.at(self.years, older) > 0).any(axis=0)
        parts = self.observations.at(years, older)[:, seen]
        total = np.where(parts >= 0, parts, np.nan).sum(axis=1)
        return np.where(total > 0, total, np.nan)

    def unobserved(self, year: int) -> Fleet:
        """With one empty row in place of its observations."""
        empty = AgeTable.full(range(year, year + 1), self.ages, np.nan)
        return replace(self, observations=empty, weights=None, correlations={})

    def described(self) -> Iterator[Message]:
        values = self.observations.values
        facts = {"name": self.name, "years": spans(self.years), "ages": spans(self.ages)}
        facts |= {"timing": f"{self.timing[0]:g}-{self.timing[1]:g}"}
        yield msg.note(
            _DESCRIPTIONS[self.kind], **facts, used=np.sum(values > 0), total=values.size
        )
        if self.closed:
            yield msg.note("found-closed", name=self.name, years=spans(self.closed))
        if self.weights is not None:
            yield msg.note("found-weights", name=self.name)
        if self.correlations:
            yield msg.note("found-correlations", name=self.name, years=spans(self.correlations))

    def until(self, year: int) -> Fleet | None:
        """Without the observations after ``year``; None if none remain."""
        observations = self.observations.until(year)
        if observations is None:
            return None
        return replace(
            self,
            observations=observations,
            weights=self.weights and self.weights.until(year),
            correlations={y: m for y, m in self.correlations.items() if y <= year},
            closed=tuple(y for y in self.closed if y <= year),
        )


def _is_correlation(matrix: Floats, size: int) -> bool:
    return (
        matrix.shape == (size, size)
        and np.allclose(matrix, matrix.T)
        and np.allclose(np.diag(matrix), 1)
        and bool(np.linalg.eigvalsh(matrix)[0] > 0)
    )


@dataclass(frozen=True, eq=False)
class Tags:
    """Tag recaptures: one entry for each release year, recapture year and year class.

    ``scanned`` and ``released`` count single fish, while stock numbers are in thousands.
    Entries of one ``group`` share their release survival and overdispersion.
    """

    release_year: Floats
    recapture_year: Floats
    year_class: Floats
    scanned: Floats
    released: Floats
    recaptured: Floats
    group: Floats
    name: str = "Recaptures"

    def __post_init__(self) -> None:
        for key, column in self.columns().items():
            values = frozen(column)
            object.__setattr__(self, key, values)
            if values.ndim != 1 or values.shape != np.shape(self.release_year):
                raise refusal("tags-column-length", column=key)
            bad = ~(values > 0) if key in ("scanned", "released") else ~(values >= 0)
            if bad.any():
                row = int(np.argmax(bad))
                raise refusal("tags-impossible", entry=row + 1, column=key, value=values[row])

    def columns(self) -> dict[str, Floats]:
        return {f.name: getattr(self, f.name) for f in fields(self) if f.name != "name"}

    def where(self, keep: Bools) -> Tags | None:
        """The chosen entries; None if there are none."""
        if not keep.any():
            return None
        return Tags(**{key: v[keep] for key, v in self.columns().items()}, name=self.name)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Tags)
            and self.name == other.name
            and all(np.array_equal(v, getattr(other, k)) for k, v in self.columns().items())
        )

    def __hash__(self) -> int:
        return hash(self.name)
