"""FLR's objects as the input of a model."""

from dataclasses import replace

import numpy as np

from baranov import messages as msg
from baranov.data.fleet import Fleet, FleetKind, Tags
from baranov.data.stock import Stock
from baranov.io.formats.biology import with_complete_biology
from baranov.io.formats.flr import control, indices
from baranov.io.formats.flr.choose import one_of, the_stock
from baranov.io.formats.flr.quant import Slots
from baranov.io.formats.flr.stock import FlStock
from baranov.io.formats.readings import named_apart
from baranov.io.formats.rfit.workspace import Saved, Workspace

INDICES = ("FLIndices", "FLIndex", "FLIndexBiomass")
_TAG_COLUMNS = ("ReleaseY", "RecaptureY", "Yearclass", "Nscan", "R", "r", "Type")
_OF_ANY_QUANT = {"dim", "dimnames", "units", "class"}


def flr_stock(workspace: Workspace, configuration: Saved | None) -> Stock:
    log, chosen = workspace.log, the_stock(workspace)
    slots = chosen.slots
    by_flsam = configuration is not None and bool(configuration.kind)
    catches = chosen.catch_fleets()
    surveys = survey_fleets(workspace, chosen, weighted=by_flsam) + list(workspace.tuning)
    parts = control.summed_fleets(configuration) if configuration else []
    catches, tags = _with_attributes(chosen, catches)
    fleets = named_apart([*catches, *surveys, *chosen.sums(catches, parts)], log)
    if configuration is None:
        for index in (fleet for fleet in surveys if fleet.kind is FleetKind.BIOMASS):
            slots.notice(msg.warning("index-taken-as-ssb", name=index.name))
        if not chosen.plus_group:
            slots.notice(msg.warning("flr-no-plus-group", name=slots.saved.name))
    if not surveys and slots.holds("stock.n") and slots.holds("harvest"):
        slots.notice(msg.warning("flr-only-assessed", name=slots.saved.name))
    slots.name_the_rest()
    return with_complete_biology(replace(chosen.stock(fleets), tags=tags), log)


def survey_fleets(workspace: Workspace, stock: FlStock, weighted: bool = False) -> list[Fleet]:
    first_year = stock.required("m").first_year
    return [
        fleet
        for name, saved in _indices(workspace, stock.slots.saved)
        if (fleet := indices.survey(name, saved, first_year, workspace.log, weighted=weighted))
    ]


def _indices(workspace: Workspace, stock: Saved) -> list[tuple[str, Saved]]:
    """One ``FLIndices``, or else every index that stands alone."""
    chosen = one_of(workspace, workspace.all("FLIndices"), near=stock.name)
    for single in workspace.all(*INDICES[1:]) if chosen else ():
        unused = msg.warning("flr-index-apart", name=workspace.use(single).name)
        workspace.log.notice(unused, single.file)
    found = [chosen] if chosen else map(workspace.use, workspace.all(*INDICES))
    return [member for saved in found for member in indices.members(saved)]


def _with_attributes(stock: FlStock, fleets: list[Fleet]) -> tuple[list[Fleet], Tags | None]:
    """The package FLfse hangs SAM's catch weighting and tags on ``catch.n``."""
    slots = stock.slots
    more = slots.values["catch.n"].attributes() if "catch.n" in slots.values else {}
    more = {name: value for name, value in more.items() if name not in _OF_ANY_QUANT}
    tags = None
    if "recap" in more and more["recap"].kind:
        frame = more.pop("recap")
        tags = Tags(*(frame[column].array() for column in _TAG_COLUMNS))  # type: ignore[arg-type]
    if len(fleets) == 1 and "weight" in more and more["weight"].kind == "FLQuant":
        holder = Slots(replace(slots.saved, value=slots.values["catch.n"]), slots.log)
        if weights := holder.table("weight"):
            positive = np.where(weights.values > 0, weights.values, np.nan)
            fleets = [replace(fleets[0], weights=weights.with_values(positive))]
        del more["weight"]
    if more:
        names = ", ".join(more)
        slots.notice(msg.warning("flr-attributes-unused", slot=slots.place("catch.n"), names=names))
    return fleets, tags
