"""The N and F that an ``FLStock`` holds, or that the model's own object beside it does."""

from dataclasses import replace

import numpy as np

from baranov import messages as msg
from baranov.data.assessed import AssessedStock
from baranov.data.estimates import f_of_harvest_rate, implied_catch
from baranov.data.table import AgeTable, spans
from baranov.errors import refusal
from baranov.io.formats.biology import with_complete_biology
from baranov.io.formats.flr.choose import one_of, the_stock
from baranov.io.formats.flr.inputs import survey_fleets
from baranov.io.formats.flr.quant import Quant, Slots
from baranov.io.formats.flr.stock import FlStock
from baranov.io.formats.readings import with_surveys
from baranov.io.formats.rfit.workspace import Workspace

FITS = ("FLSAM", "FLXSA", "FLICA", "FLAssess", "FLVPA", "a4aFit", "a4aFitSA", "AAP", "FLAAP")


def holds_n(workspace: Workspace) -> bool:
    found = workspace.all("FLStock", *FITS)
    return any(Slots(saved, workspace.log).holds("stock.n") for saved in found)


def assessed_stock(workspace: Workspace) -> AssessedStock:
    chosen = the_stock(workspace, more=["stock.n"])
    slots = chosen.slots
    harvest = slots.quant("harvest", by_area=True) if chosen.summed is None else None
    numbers = chosen.table("stock.n")
    if numbers is None or harvest is None:
        numbers, harvest = _of_the_fit(workspace, chosen)
    f = _instantaneous(harvest, chosen.required("m"), slots)
    fleets = chosen.catch_fleets(implied_catch(numbers, f, chosen.required("m")))
    stock = with_complete_biology(chosen.stock([*fleets, *chosen.sums(fleets)]), workspace.log)
    stock = with_surveys(stock, lambda: survey_fleets(workspace, chosen), workspace.log)
    slots.name_the_rest()
    workspace.name_the_rest()
    stock = replace(stock, origin=workspace.log.origin())
    return AssessedStock.of(stock, numbers, f, chosen.plus_group)


def _of_the_fit(workspace: Workspace, stock: FlStock) -> tuple[AgeTable, Quant]:
    """A model works in the unit of the catch, whatever its result is labelled."""
    name = stock.slots.saved.name
    saved = one_of(workspace, workspace.all(*FITS), near=name)
    fit = Slots(saved, workspace.log) if saved else None
    numbers = fit.quant("stock.n") if fit else None
    harvest = fit.quant("harvest", by_area=True) if fit else None
    if fit is None or numbers is None or harvest is None:
        raise refusal("flr-not-assessed", name=name)
    if numbers.table.ages != (ages := stock.required("m").ages):
        both = {"own": spans(numbers.table.ages), "ages": spans(ages)}
        raise refusal("flr-fit-of-other-ages", fit=fit.saved.name, name=name, **both)
    fit.notice(msg.note("flr-estimates-from", name=name, fit=fit.saved.name))
    given, read = stock.slots.quant("catch.n", by_area=True), stock.table("catch.n")
    factor = np.nanmax(read.values) / np.nanmax(given.table.values) if given and read else 1.0
    return numbers.times(float(factor)).table, harvest


def _instantaneous(harvest: Quant, m: AgeTable, slots: Slots) -> AgeTable:
    """F, summed over the fleets. FLR's harvest rate is the catch over N."""
    total = np.sum([table.values for table in harvest.areas.values()], axis=0)
    units, place = harvest.units.strip().casefold(), slots.place("harvest")
    if units == "hr":
        for year, age in harvest.table.cells(total >= 1)[:1]:
            raise refusal("flr-harvest-rate-high", slot=place, year=year, age=age)
        slots.notice(msg.warning("flr-harvest-rate-solved", slot=place))
        return f_of_harvest_rate(harvest.table.with_values(total), m)
    if units != "f":
        slots.notice(msg.caveat("flr-harvest-unstated", slot=place, units=harvest.units))
    return harvest.table.with_values(total)
