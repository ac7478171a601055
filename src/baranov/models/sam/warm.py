"""Starting from an earlier fit: its estimates and curvature, wherever their labels match."""

import numpy as np

from baranov.arrays import Floats, Ints
from baranov.data.result import Result
from baranov.models.cannibalism import as_fitted
from baranov.models.sam import start
from baranov.models.sam.assembly import Assembly, layout_of
from baranov.models.sam.solution import Solution
from baranov.models.sam.state_table import state_columns
from baranov.models.sam.verdict import Status
from baranov.models.sam.year import Layout

_MOST_YEARS_ADDED = 3
"""So many new years are guessed from the last one; more are guessed from their catch."""


def from_result(model: Assembly, earlier: Result) -> tuple[Floats, Floats, Floats]:
    """Parameters, states, and what the earlier search learned of the curvature.

    A parameter that ended at a boundary starts afresh, or the search could never bring it back.
    """
    layout, old = model.layout, earlier.solution
    if not isinstance(old, Solution):
        old = _from_tables(earlier)
    x, sources = _states(layout, old), _sources(layout, old)
    entries = layout.parameters.entries
    if all(source or not entry.informed for source, entry in zip(sources, entries, strict=True)):
        theta = np.array([entry.start for entry in entries])
    else:
        theta = start.parameters_for(model, x)
    values = old.theta.tolist()
    for k, source in enumerate(sources):
        if source:
            theta[k] = sum(values[j] for j in source) / len(source)
    _across_the_link(layout, old.layout, theta, sources)
    start.fill_gaps(model, x, theta)
    same: Ints = np.array([source[0] if len(set(source)) == 1 else -1 for source in sources])
    kept = (same >= 0) & (np.bincount(same + 1)[same + 1] == 1)
    return theta, x, old.learned[np.ix_(same, same)] * np.outer(kept, kept)


def _across_the_link(layout: Layout, old: Layout, theta: Floats, sources: list[list[int]]) -> None:
    """A variance that is newly linked to the mean has another scale: σ² = log(1 + e^θ)."""
    for k in layout.parameters.of("logSdLogObs"):
        link = "predVarObs", layout.parameters.entries[k].cells[0]
        now, before = link in layout.parameters.places, link in old.parameters.places
        if sources[k] and now != before:
            theta[k] = np.log(np.expm1(np.exp(2 * min(theta[k], 1.0)))) if now else -1.0


def _sources(layout: Layout, old: Solution) -> list[list[int]]:
    """For each parameter, the earlier one of each of its cells that had one to go on from."""
    ends = zip(old.layout.parameters.entries, old.status, strict=True)
    usable = [entry.informed and status is not Status.BOUNDARY for entry, status in ends]
    curve = old.layout.parameters.of("rec_pars").tolist()
    same_curve = old.layout.inputs.settings.recruitment is layout.inputs.settings.recruitment
    if not same_curve or any(old.status[k] is Status.BOUNDARY for k in curve):
        usable = [is_usable and k not in curve for k, is_usable in enumerate(usable)]
    places = old.layout.parameters.places
    found = ([places.get((e.name, cell)) for cell in e.cells] for e in layout.parameters.entries)
    return [[k for k in place if k is not None and usable[k]] for place in found]


def _states(layout: Layout, old: Solution) -> Floats:
    """In a new year, F and biology stay as they were, and each cohort dies as the last one did."""
    x = np.full(len(layout.states), np.nan)
    earlier = {tuple(label): old.x[index] for *label, index in state_columns(old.layout)}
    skipped = layout.inputs.years[0] - old.layout.inputs.years[0]
    added = layout.inputs.years[-1] - old.layout.inputs.years[-1]
    carried = max(added, 0) if added <= _MOST_YEARS_ADDED else 0
    for *label, index in state_columns(layout):
        if (values := earlier.get(tuple(label))) is not None:
            rows = np.arange(len(index)) + skipped
            known = (rows >= 0) & (rows < len(values) + carried)
            x[index[known]] = values.take(rows[known], mode="clip")
    log_n = layout.states.log_n
    for row in range(max(2, len(log_n) - carried), len(log_n)):
        change = np.diff(x[log_n[row - 2 : row, :-2]], axis=0)[0]
        x[log_n[row, 1:-1]] = x[log_n[row - 1, 1:-1]] + change
    for gaps in layout.states.gaps.values():
        x[gaps[gaps >= 0]] = 0.0
    return np.where(np.isnan(x), start.rough_states(layout), x) if np.isnan(x).any() else x


def _from_tables(result: Result) -> Solution:
    """Of a result that was loaded. Its curvature is not stored."""
    layout, table = layout_of(as_fitted(result), result.settings), result.tables["parameters"]
    keys = zip(table["name"], table["index"], strict=True)
    stored = dict(zip(keys, zip(table["estimate"], table["status"], strict=True), strict=True))
    ends = [stored.get((e.name, e.index), (e.start, "fixed")) for e in layout.parameters.entries]
    theta, status = np.array([end[0] for end in ends]), [Status(end[1]) for end in ends]
    x = start.stored_states(layout, result, np.nan)
    none = np.zeros((len(ends), len(ends)))
    return Solution(layout, theta, x, status, np.zeros(len(ends), dtype=bool), none, none)
