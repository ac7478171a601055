"""An ``FLQuant``: an array by age, year, unit, season, area and iteration, with its units."""

import re
import warnings
from dataclasses import dataclass, replace

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.table import NO_AGE, AgeTable
from baranov.errors import refusal
from baranov.io.formats.readings import table_reading
from baranov.io.formats.rfit.workspace import Saved
from baranov.io.tables.age_tables import from_grid
from baranov.io.tables.headers import plain
from baranov.io.tables.roles import BY_NAME, FLR_TOTALS
from baranov.io.text.files import Log
from baranov.messages import Message

_COUNTS = {
    **dict.fromkeys(("one", "ones", "individual", "individuals", "ind"), 1.0),
    **dict.fromkeys(("thousand", "thousands", "000", "000s", "1000s"), 1e3),
    **dict.fromkeys(("million", "millions"), 1e6),
    **dict.fromkeys(("billion", "billions"), 1e9),
}
_KILOGRAMS = {
    **dict.fromkeys(("g", "gr", "gram", "grams", "grammes"), 1e-3),
    **dict.fromkeys(("kg", "kgs", "kilogram", "kilograms"), 1.0),
    **dict.fromkeys(("t", "mt", "ton", "tons", "tonne", "tonnes"), 1e3),
    **dict.fromkeys(("kt", "1000t", "thousandtonnes"), 1e6),
}
_UNSTATED = {"", "na", "nana", "na+na", "n", "number", "numbers"}


@dataclass(frozen=True)
class Quant:
    """One table for each area, which FLSAM takes as a fleet. Negative values are missing."""

    areas: dict[str, AgeTable]
    units: str

    @property
    def table(self) -> AgeTable:
        return next(iter(self.areas.values()))

    def times(self, factor: float) -> "Quant":
        areas = {area: t.with_values(t.values * factor) for area, t in self.areas.items()}
        return replace(self, areas=areas)

    @property
    def thousands(self) -> float | None:
        """Thousands of fish in one of its units; None if they are not a count."""
        count = _count(self._unit)
        return count and count / 1e3

    @property
    def kilograms(self) -> float | None:
        """Kilograms in one of its units, which may be a count times a weight; None if no weight."""
        count, _, weight = self._unit.rpartition("*")
        times = _count(count) if count else 1.0
        return times * _KILOGRAMS[weight] if times and weight in _KILOGRAMS else None

    @property
    def states_units(self) -> bool:
        return not set(re.split(r"[*/]", self._unit)) & _UNSTATED

    @property
    def _unit(self) -> str:
        """FLR labels a sum 'thousands + thousands', which is thousands."""
        text = re.sub(r"[\s'.,()]", "", self.units.casefold()).replace("e+", "e")
        return re.sub(r"(?<![^*])([^*+]+)(\+\1)+(?![^*])", r"\1", text)


def _count(unit: str) -> float | None:
    if power := re.fullmatch(r"(?:10\^|1e)(\d\d?)|1(0*)", unit):
        return float(10 ** (int(power[1]) if power[1] else len(power[2])))
    return _COUNTS.get(unit)


class Slots:
    """The slots of one object. It remembers which were taken, to name the others."""

    def __init__(self, saved: Saved, log: Log) -> None:
        self.saved, self.log = saved, log
        self.values = saved.value.attributes()
        self.range = self.values["range"].named_numbers() if "range" in self.values else {}
        self._taken: set[str] = set()

    def quant(self, slot: str, *, by_area: bool = False) -> Quant | None:
        """None if the slot is absent or holds no value."""
        self._taken.add(slot)
        if not self.holds(slot):
            return None
        value = self.values[slot]
        array, (ages, years, units, seasons, areas, _) = value.array(), value.labels()
        split = {"unit": units, "season": seasons, "area": areas[:1] if by_area else areas}
        for dimension, labels in split.items():
            if len(labels) > 1:
                names = ", ".join(labels)
                raise refusal("flr-split", slot=self.place(slot), by=dimension, names=names)
        if array.shape[5] > 1:
            self.notice(msg.warning("flr-iterations", name=self.saved.name, count=array.shape[5]))
        axes = value.attributes()["dimnames"].attribute("names")
        if len(ages) > 1 and axes and axes[0].casefold().startswith("len"):
            raise refusal("flr-by-length", slot=self.place(slot))
        grids = _median(array[:, :, 0, 0])
        age_labels = self._whole(ages, slot) if len(ages) > 1 or ages[0].isdigit() else [NO_AGE]
        tables = {
            area: from_grid(self._whole(years, slot), age_labels, grids[:, :, place].T)
            for place, area in enumerate(areas)
        }
        return Quant(tables, next(iter(value.attribute("units")), ""))

    def holds(self, slot: str) -> bool:
        return slot in self.values and bool(np.isfinite(self.values[slot].array()).any())

    def leave(self, *slots: str) -> None:
        """They were looked at, and are not used after all."""
        self._taken -= set(slots)

    def table(self, slot: str) -> AgeTable | None:
        quant = self.quant(slot)
        return quant.table if quant else None

    def text(self, slot: str) -> str:
        texts = self.saved.value.attribute(slot)
        return "" if texts in ([], ["NA"]) else texts[0].strip()

    def span(self, first: str, last: str) -> tuple[int, int] | None:
        """Two entries of its ``range``, if they are stated and in order."""
        low, high = (self.range.get(key, np.nan) for key in (first, last))
        return (int(low), int(high)) if 0 <= low <= high < np.inf else None

    def place(self, slot: str) -> str:
        return f"{self.saved.name}@{slot}"

    def notice(self, text: Message) -> None:
        self.log.notice(text, self.saved.file)

    def record(self, slot: str, quant: Quant, written: str = "", factor: float = 1.0) -> None:
        """For `check`: the slot as it is used, and the unit that it stated."""
        role = FLR_TOTALS.get(slot) or BY_NAME[plain(slot)]
        for area, table in quant.areas.items():
            shown = table_reading(self.saved.file, role, table, area * (len(quant.areas) > 1))
            shown = replace(shown, sheet=self.place(slot), written=written, factor=factor)
            self.log.readings.append(shown)

    def name_the_rest(self) -> None:
        quants = (slot for slot, value in self.values.items() if value.kind == "FLQuant")
        if left := [slot for slot in quants if slot not in self._taken and self.holds(slot)]:
            self.notice(msg.note("flr-slots-left-out", name=self.saved.name, slots=", ".join(left)))

    def _whole(self, labels: list[str], slot: str) -> list[int]:
        numbers = [re.fullmatch(r"\s*(\d{1,4})\s*\+?", label) for label in labels]
        found = [int(number[1]) for number in numbers if number]
        if len(set(found)) < len(labels):
            raise refusal("flr-labels", slot=self.place(slot), labels=", ".join(labels[:5]))
        return found


def _median(iterations: Floats) -> Floats:
    known = np.where(np.isfinite(iterations) & (iterations >= 0), iterations, np.nan)
    if known.shape[-1] == 1:
        return known[..., 0]
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        return np.asarray(np.nanmedian(known, axis=-1))
