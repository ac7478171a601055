"""The splits, merges, new parameters and dropped ones that make sense for a fit.

A survey's power is shared by whole groups of catchability, and the variance link by whole groups
of variance. Otherwise the fit would depend on the unit of the data.
"""

from collections.abc import Iterator
from itertools import pairwise

from baranov.data.fleet import FleetKind
from baranov.data.result import Result
from baranov.diagnostics.settings import Searched, TuneSettings
from baranov.models.sam.defaults import applicable
from baranov.models.sam.families import is_separable
from baranov.models.sam.tuning.gains import Gains
from baranov.models.sam.tuning.groups import (
    ASPECTS,
    Cells,
    Kind,
    Move,
    estimates,
    groups_of,
    is_held,
    layout_for,
    observation_counts,
)
from baranov.models.sam.tuning.proposals import TRIES, fewest, splits

_GROUPED = ("variance", "correlation_steps", "catchability", "power", "n_variance", "f_variance")
_WHOLE_GROUPS_OF = {"catchability": "power", "variance": "variance_link"}


def regroupings(fit: Result, settings: TuneSettings) -> dict[Move, float]:
    """Each group's best splits, and every merge, with its foretold `Gains`."""
    inputs = layout_for(fit).inputs
    searched = [name for name in _GROUPED if ASPECTS[name].part in settings.search]
    searched = [name for name in searched if name != "f_variance" or not is_separable(inputs)]
    links = estimates(fit, "variance_link") if Searched.VARIANCE_LINK in settings.search else {}
    if not searched and not links:
        return {}
    cells = {name: frozenset().union(*groups_of(fit.settings, name)) for name in searched}
    bare = _without_power(fit) if "power" in cells else []
    if bare:
        cells["power"] = cells["power"].union(*bare)
    gains, found = Gains(fit, cells), dict[Move, float]()
    observed = observation_counts(fit)
    for setting in searched:
        steps = dict.fromkeys(cells[setting], len(inputs.years) - 1)
        counts = steps if setting in ("n_variance", "f_variance") else observed
        values = {g: v for g, v in estimates(fit, setting).items() if _is_free(fit, setting, g)}
        if setting == "n_variance":  # Recruitment is another process than survival.
            values.pop(frozenset([("", inputs.ages[0])]), None)
        choices = [list(_parted(fit, setting, group)) for group in values]
        choices += [list(_powered(fit, run)) for run in bare if setting == "power"]
        for moves in choices:
            enough = [move for move in moves if fewest(move, counts) >= settings.min_observations]
            found |= gains.best(enough, TRIES)
        found |= {move: gains.of(move) for move in _simpler(fit, setting, values)}
    for group in links:
        move = Move(Kind.DROP, group, setting="variance_link")
        found |= {} if is_held(fit.settings, move.setting, group) else {move: gains.of(move)}
    return found


def _is_free(fit: Result, setting: str, group: Cells) -> bool:
    """The "ages" of a component survey are periods, which R cannot give parameters of their own."""
    is_larval = any(name and fit.data.fleet(name).kind is FleetKind.COMPONENT for name, _ in group)
    return not is_larval and not is_held(fit.settings, setting, group)


def _without_power(fit: Result) -> list[Cells]:
    """For each index that could have a power, the cells that have none."""
    powered = frozenset().union(*groups_of(fit.settings, "power"))
    found = []
    for series in layout_for(fit).inputs.series:
        cells = frozenset((series.name, age) for age in series.ages) - powered
        if cells and "power" in applicable(series.fleet, series.settings):
            found.append(cells)
    return [cells for cells in found if _is_free(fit, "power", cells)]


def _youngest(cells: Cells) -> list[Cells]:
    """The first cell, the first two, and so on to all of them."""
    return [frozenset(sorted(cells)[: count + 1]) for count in range(len(cells))]


def _keeps_catchability(fit: Result, cells: Cells) -> bool:
    groups = groups_of(fit.settings, "catchability")
    return all(group <= cells for group in groups if group & cells)


def _parted(fit: Result, setting: str, group: Cells) -> Iterator[Move]:
    """A variance may part at any run of ages. The others part the younger ages from the older."""
    if setting == "variance":
        yield from splits(group)
        return
    for young in _youngest(group)[:-1]:
        if setting != "power" or _keeps_catchability(fit, young):
            yield Move(Kind.SPLIT, young, group - young, setting)


def _powered(fit: Result, bare: Cells) -> Iterator[Move]:
    """Density dependence for the youngest ages, the oldest, or all."""
    young = _youngest(bare)
    for cells in (*young, *(bare - cells for cells in young[:-1])):
        if _keeps_catchability(fit, cells):
            yield Move(Kind.ADD, cells, setting="power")


def _simpler(fit: Result, setting: str, values: dict[Cells, float]) -> Iterator[Move]:
    """Merges of a fleet's neighbours: in spread for a variance, and otherwise in age."""
    shared = _WHOLE_GROUPS_OF.get(setting)
    wider = groups_of(fit.settings, shared) if shared else []
    for fleet in sorted({fleet for group in values for fleet, _ in group}):
        of_fleet = sorted((g for g in values if any(name == fleet for name, _ in g)), key=min)
        if setting == "variance":
            of_fleet.sort(key=values.__getitem__)
        for pair in pairwise(of_fleet):
            move = Move(Kind.MERGE, min(pair, key=min), max(pair, key=min), setting)
            if all(move.cells <= group for group in wider if group & move.cells):
                yield move
    if setting == "power":
        yield from (Move(Kind.DROP, group, setting=setting) for group in values)
