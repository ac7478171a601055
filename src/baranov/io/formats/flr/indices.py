"""The surveys in an ``FLIndices``."""

from dataclasses import replace

import numpy as np

from baranov import messages as msg
from baranov.data.fleet import Fleet, FleetKind
from baranov.data.table import NO_AGE, AgeTable, spans
from baranov.errors import refusal
from baranov.io.formats.flr.quant import Slots
from baranov.io.formats.readings import fleet_reading
from baranov.io.formats.rfit.workspace import Saved
from baranov.io.text.files import Log
from baranov.io.text.stated import IGNORE, line_to_write


def members(saved: Saved) -> list[tuple[str, Saved]]:
    """Each index with its name: that in the list, which R's scripts use, or else its own."""
    if saved.kind != "FLIndices":
        return [(Slots(saved, Log()).text("name") or saved.name, saved)]
    names, found = saved.value.attribute("names"), []
    for place, item in enumerate(saved.value.items()):
        name = names[place].strip() if place < len(names) and names[place] != "NA" else ""
        name = name or Slots(replace(saved, value=item), Log()).text("name") or str(place + 1)
        found.append((name, Saved(f"{saved.name}${name}", item, saved.file)))
    return found


def survey(name: str, saved: Saved, first_year: int, log: Log, *, weighted: bool) -> Fleet | None:
    """None if it has no value. FLSAM takes ``index.var`` as weights, so ``weighted`` does too."""
    slots = Slots(saved, log)
    if log.stated.peek(name) == IGNORE and log.stated.role(name):
        slots.notice(msg.placed(saved.name, msg.note("ignored-as-stated")))
        return None
    table = _observed(slots)
    known = [year for year, _ in table.cells(table.values > 0)] if table else []
    if early := [year for year in known if year < first_year]:
        slots.notice(msg.warning("flr-index-early", name=name, years=spans(early)))
    if table is None or len(early) == len(known):
        slots.notice(msg.warning("flr-index-empty", name=name))
        return None
    years = range(known[len(early)], known[-1] + 1)
    kind, first_age = _kind(slots, table)
    variances, weights = slots.table("index.var"), None
    if weighted and variances:
        given = variances.at(years, table.ages)
        weights = AgeTable(years[0], first_age, np.where(given > 0, given, np.nan))
        slots.notice(msg.note("flr-index-weights", slot=slots.place("index.var")))
    elif variances and len(set(variances.values[variances.values > 0])) > 1:
        slots.notice(msg.warning("flr-variances-unused", slot=slots.place("index.var")))
    else:
        slots.leave("index.var")
    slots.name_the_rest()
    observed = AgeTable(years[0], first_age, table.at(years, table.ages))
    fleet = Fleet(name, kind, observed, _timing(slots, name, kind), weights)
    log.readings.append(replace(fleet_reading(saved.file, fleet), sheet=saved.name))
    return fleet


def _observed(slots: Slots) -> AgeTable | None:
    """The index; or the catch per effort, of which it is usually a copy."""
    index, catch, effort = (slots.table(slot) for slot in ("index", "catch.n", "effort"))
    if catch is None:
        return index
    days = effort.at(catch.years, effort.ages[:1]) if effort else np.ones((1, 1))
    per_effort = catch.with_values(catch.values / np.where(days > 0, days, np.nan))
    if index is None:
        return per_effort
    if not np.allclose(per_effort.at(index.years, index.ages), index.values, equal_nan=True):
        slots.leave("catch.n", "effort")
    return index


def _kind(slots: Slots, table: AgeTable) -> tuple[FleetKind, int]:
    """With the label of its first column."""
    stated = slots.text("type").casefold()
    if stated == "partial":
        return FleetKind.COMPONENT, 0
    in_weight = stated == "biomass" or slots.saved.kind == "FLIndexBiomass"
    if len(table.ages) == 1 and (in_weight or table.first_age == NO_AGE):
        return FleetKind.BIOMASS, NO_AGE
    if in_weight:
        raise refusal("flr-biomass-at-age", name=slots.saved.name)
    return FleetKind.SURVEY, table.first_age


def _timing(slots: Slots, name: str, kind: FleetKind) -> tuple[float, float]:
    if stated := slots.log.stated.survey_timing(name):
        return stated
    start, end = (slots.range.get(key, np.nan) for key in ("startf", "endf"))
    if np.isfinite([start, end]).all():
        return start, end
    if kind is FleetKind.SURVEY:
        line = line_to_write("timing", name, [0, 1])
        slots.notice(msg.warning("flr-index-untimed", name=name, line=line))
    return 0.0, 1.0
