"""The catches, biology and estimates in an ``FLStock``."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.fleet import Fleet, FleetKind
from baranov.data.stock import Stock
from baranov.data.table import NO_AGE, AgeTable, spans
from baranov.errors import refusal
from baranov.io.formats.flr import units
from baranov.io.formats.flr.quant import Quant, Slots

CATCH_NAME = "Catch"
_OF_CATCH = (*units.NUMBERS[:3], *units.WEIGHTS[:3], *units.TOTALS, "harvest.spwn")
_BIOLOGY = ("stock.wt", "mat", "m", "m.spwn")
_ROUNDING = 0.01


@dataclass(frozen=True)
class FlStock:
    """Its slots that hold values, in thousands, kilograms and tonnes.

    ``summed`` is the catch of several areas together, in the years that have none by area.
    """

    slots: Slots
    quants: dict[str, Quant]
    summed: AgeTable | None = None

    @classmethod
    def of(cls, slots: Slots, more: Sequence[str] = ()) -> "FlStock":
        names = (*_OF_CATCH, *_BIOLOGY, *more)
        found = {slot: quant for slot in names if (quant := slots.quant(slot, by_area=True))}
        for slot in (slot for slot in (*_BIOLOGY, *more) if slot in found):
            first, *others = found[slot].areas.values()
            if any(other != first and np.isfinite(other.values).any() for other in others):
                areas = ", ".join(found[slot].areas)
                raise refusal("flr-split", slot=slots.place(slot), by="area", names=areas)
        return cls(slots, units.converted(slots, found))

    def joined(self, total: "FlStock") -> "FlStock":
        """With the years of another object, whose catch is that of the areas together."""
        quants = dict(self.quants)
        for slot in (quants.keys() & total.quants.keys()) - {*units.NUMBERS[:3], *units.TOTALS}:
            other = total.required(slot).to_frame()
            areas = {
                area: AgeTable.from_frame(table.to_frame().combine_first(other))
                for area, table in quants[slot].areas.items()
            }
            quants[slot] = replace(quants[slot], areas=areas)
        return FlStock(self.slots, quants, total.required("catch.n"))

    def sums(self, fleets: Sequence[Fleet], parts: Sequence[str] = ()) -> list[Fleet]:
        """The summed catch as a fleet, if there is one; by default it is that of all."""
        if self.summed is None:
            return []
        names = tuple(parts or (fleet.name for fleet in fleets))
        return [Fleet("+".join(names), FleetKind.SUM, self.summed, parts=names)]

    @property
    def plus_group(self) -> bool:
        return bool(self.slots.range.get("plusgroup", np.nan) >= 0)

    def table(self, slot: str) -> AgeTable | None:
        return self.quants[slot].table if slot in self.quants else None

    def required(self, slot: str) -> AgeTable:
        if slot not in self.quants:
            raise refusal("flr-slot-empty", slot=self.slots.place(slot))
        return self.quants[slot].table

    def catch_fleets(self, implied: AgeTable | None = None) -> list[Fleet]:
        """One for each area. ``implied`` stands in where the object has no catch at age."""
        numbers = self.quants.get("catch.n") or self.quants.get("landings.n")
        areas = list(numbers.areas) if numbers else [""]
        fleets = []
        for area in areas:
            of_area = {slot: q.areas.get(area, q.table) for slot, q in self.quants.items()}
            if numbers is None and implied is not None:
                of_area["catch.n"] = implied
                self.slots.notice(msg.note("catch-implied"))
            fleets.append(self._fleet(area if len(areas) > 1 else CATCH_NAME, of_area))
        return fleets

    def stock(self, fleets: Sequence[Fleet]) -> Stock:
        all_landed = not any(fleet.landed_fraction for fleet in fleets)
        total = self.quants.get("catch") or (self.quants.get("landings") if all_landed else None)
        return Stock(
            self.slots.text("name") or self.slots.saved.file.stem,
            tuple(fleets),
            stock_weight=self.required("stock.wt"),
            maturity=self._maturity(),
            natural_mortality=self.required("m"),
            prop_m=self._before_spawning("m.spwn", self.table("m.spwn")),
            reported_catch=_summed(total) if total else None,
            fbar_ages=self.slots.span("minfbar", "maxfbar"),
        )

    def _fleet(self, name: str, tables: dict[str, AgeTable]) -> Fleet:
        grid = tables.get("catch.n") or tables.get("landings.n") or self.required("catch.n")
        none = AgeTable.full(grid.years, grid.ages, np.nan)
        at = {slot: tables.get(slot, none).at(grid.years, grid.ages) for slot in _OF_CATCH}
        catch, landed, discarded = at["catch.n"], at["landings.n"], at["discards.n"]
        catch_wt, landed_wt, discard_wt = at["catch.wt"], at["landings.wt"], at["discards.wt"]
        if "catch.n" not in tables:
            catch = landed + np.nan_to_num(discarded)
            self.slots.notice(msg.note("flr-catch-from-parts", name=self.slots.saved.name))
        if (discarded == 0).all() and (landed < (1 - _ROUNDING) * catch).any():
            self.slots.notice(msg.note("flr-nothing-discarded", name=self.slots.saved.name))
            landed = catch
        share = _landed_share(catch, landed, discarded)
        if "catch.wt" not in tables:
            if "landings.wt" not in tables:
                self.required("catch.wt")
            catch_wt = share * landed_wt + np.where(share < 1, (1 - share) * discard_wt, 0)
        gap = np.abs(np.nansum([landed, discarded, -catch], axis=0))
        matters = np.nansum(gap * catch_wt, 1) > _ROUNDING * np.nansum(catch * catch_wt, 1)
        apart = (gap > _ROUNDING * catch) & (matters & (np.nansum(landed, axis=1) > 0))[:, None]
        if apart.any():
            years = spans(year for year, _ in grid.cells(apart))
            self.slots.notice(msg.note("flr-parts-differ", name=self.slots.saved.name, years=years))
            # The catch and the landings are what assessments keep up to date.
            rest = np.maximum(catch_wt - share * landed_wt, 0) / np.maximum(1 - share, _ROUNDING)
            discard_wt = np.where(apart & (share < 1 - _ROUNDING), rest, discard_wt)
        has_discards = bool((share < 1).any())

        def if_discarded(values: Floats) -> AgeTable | None:
            known = np.where(np.isnan(values), catch_wt, values)
            return grid.with_values(known) if has_discards else None

        caught = np.flatnonzero(np.isfinite(catch).any(axis=1))
        if not caught.size:
            raise refusal("flr-slot-empty", slot=f"{self.slots.place('catch.n')}, {name}")
        # A year without catch says nothing of discarding, so it must not enter an average.
        share = np.where((catch > 0).any(axis=1, keepdims=True), share, np.nan)
        return Fleet(
            name,
            FleetKind.CATCH,
            AgeTable(grid.years[caught[0]], grid.first_age, catch[caught[0] : caught[-1] + 1]),
            catch_weight=tables.get("catch.wt") or grid.with_values(catch_wt),
            landed_fraction=grid.with_values(share) if has_discards else None,
            landing_weight=if_discarded(landed_wt),
            discard_weight=if_discarded(discard_wt),
            prop_f=self._before_spawning("harvest.spwn", tables.get("harvest.spwn")),
        )

    def _maturity(self) -> AgeTable:
        """Maturity that a model's output gives as a ratio can pass 1 by a rounding error."""
        table = self.required("mat")
        rounded = (table.values > 1) & (table.values < 1 + _ROUNDING)
        return table.with_values(np.where(rounded, 1, table.values))

    def _before_spawning(self, slot: str, table: AgeTable | None) -> AgeTable | None:
        if table is None:
            self.slots.notice(msg.warning("flr-spawning-unstated", slot=self.slots.place(slot)))
        return table


def _landed_share(catch: Floats, landed: Floats, discarded: Floats) -> Floats:
    """Landings over catch. Where neither part is given in a year, everything is landed."""
    has_landings = (np.nansum(landed, axis=1) > 0)[:, None]
    kept = np.where(has_landings & np.isfinite(landed), landed, catch - np.nan_to_num(discarded))
    share = np.clip(np.divide(kept, catch, out=np.ones_like(catch), where=catch > 0), 0, 1)
    return np.asarray(np.where(share > 1 - 1e-9, 1, share))


def _summed(total: Quant) -> AgeTable:
    parts = np.array([table.values[:, :1] for table in total.areas.values()])
    return AgeTable(total.table.first_year, NO_AGE, parts.sum(axis=0))
