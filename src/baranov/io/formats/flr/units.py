"""The slots of an ``FLStock`` in thousands, kilograms and tonnes.

FLR does not check units, so a label may be wrong. The total catch is the witness.
"""

import numpy as np

from baranov import messages as msg
from baranov.io.formats.flr.quant import Quant, Slots

NUMBERS = ("catch.n", "landings.n", "discards.n", "stock.n")
WEIGHTS = ("catch.wt", "landings.wt", "discards.wt", "stock.wt")
TOTALS = ("catch", "landings")


def converted(slots: Slots, quants: dict[str, Quant]) -> dict[str, Quant]:
    """A slot that states no unit has that of the first of its kind which does."""
    stated = {slot: _factor(slot, quant) for slot, quant in quants.items()}
    factors = {}
    for group in (NUMBERS, WEIGHTS, TOTALS):
        usual = next((slot_unit for slot in group if (slot_unit := stated.get(slot))), 1.0)
        for slot in (slot for slot in group if slot in quants):
            factors[slot] = stated[slot] or usual
            if stated[slot] is None and quants[slot].states_units:
                place, units = slots.place(slot), quants[slot].units
                is_borne_out = _adds_up(quants) and not slot.startswith("stock")
                made = msg.note if is_borne_out else msg.warning
                slots.notice(made("flr-unit-unknown", slot=place, units=units))
    changed = {slot: factor for slot, factor in factors.items() if factor != 1}
    result = quants | {slot: quants[slot].times(factor) for slot, factor in changed.items()}
    if changed and _adds_up(quants) and _adds_up(result) is False:
        labels = ", ".join(f"{slot} '{quants[slot].units}'" for slot in changed)
        slots.notice(msg.warning("flr-units-contradicted", name=slots.saved.name, labels=labels))
        result, changed = quants, {}
    for slot, factor in changed.items():
        slots.notice(msg.note("flr-unit-converted", slot=slots.place(slot), factor=factor))
    for slot, quant in result.items():
        written = quant.units if stated[slot] else ""
        slots.record(slot, quant, written, changed.get(slot, 1.0))
    return result


def _factor(slot: str, quant: Quant) -> float | None:
    if slot in NUMBERS:
        return quant.thousands
    weight = quant.kilograms
    if slot in TOTALS:
        return weight and weight / 1e3
    # A mean weight "in tonnes" is a label that was meant for the totals.
    return weight if weight and weight <= 1 else None


def _adds_up(quants: dict[str, Quant]) -> bool | None:
    """Whether numbers times weights are of the size of the total; None if that cannot be told."""
    for total in TOTALS:
        if {total, f"{total}.n", f"{total}.wt"} <= quants.keys():
            numbers, weights = quants[f"{total}.n"].table, quants[f"{total}.wt"].table
            years = numbers.years
            summed = np.nansum(numbers.values * weights.at(years, numbers.ages), axis=1)
            reported = quants[total].table.at(years, quants[total].table.ages)[:, 0]
            if (both := (summed > 0) & (reported > 0)).any():
                return bool(0.2 < np.median(summed[both] / reported[both]) < 5)
    return None
