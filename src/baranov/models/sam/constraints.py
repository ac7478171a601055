"""Fixed and bounded parameters."""

from collections.abc import Collection, Sequence

import numpy as np

from baranov.errors import refusal
from baranov.models.sam.parameters import Parameter, Parameters, Usage
from baranov.models.sam.settings import Constraint
from baranov.numerics.box import Box

_NO_VARIANCE = (-10.0, np.inf)
EXTREMES = {
    "logSdLogFsta": _NO_VARIANCE,
    "logSdLogN": _NO_VARIANCE,
    "logSdLogP": (-5.0, np.inf),
    "rhop": (-0.999, 0.999),
    "sepFlogSd": _NO_VARIANCE,
    "itrans_rho": (-7.5, 7.5),
    "transfIRARdist": (-14.0, np.inf),
}
"""Where a process variance is zero or a correlation is one for all purposes. Further out the
likelihood no longer changes, and rounding takes over."""
_BOUNDS = EXTREMES | {"sigmaObsParUS": (-10.0, 10.0)}  # R has the same bound on this one.


def pinned(
    constraints: Sequence[Constraint], parameters: Parameters, optional: Collection[Constraint]
) -> tuple[Constraint, ...]:
    """The constraints restated by fleet, age and year, so that they outlast a renumbering.

    One that matches nothing is an error, unless it is ``optional`` because its data was cut.
    """
    out: list[Constraint] = []
    for constraint in constraints:
        found = [entry for entry in parameters.entries if _matches(constraint, entry)]
        if not found and constraint not in optional:
            names = ", ".join(dict.fromkeys(entry.name for entry in parameters.entries))
            given = constraint.model_dump(exclude_none=True)
            raise refusal("constraint-matches-nothing", constraint=given, known=names)
        for entry in found:
            for fleet in dict.fromkeys(cell.fleet for cell in entry.cells):
                cells = [cell for cell in entry.cells if cell.fleet == fleet]
                labels = {
                    "fleet": fleet or None,
                    "ages": tuple(sorted({c.age for c in cells if c.age is not None})) or None,
                    "years": tuple(sorted({c.year for c in cells if c.year is not None})) or None,
                    "index": cells[0].place,
                }
                out.append(constraint.model_copy(update=labels))
    return tuple(dict.fromkeys(out))


def box_of(constraints: Sequence[Constraint], parameters: Parameters) -> Box:
    """Bounds for the search. A parameter that nothing informs is held at its start."""
    lower, upper = np.full(len(parameters), -np.inf), np.full(len(parameters), np.inf)
    for k, entry in enumerate(parameters.entries):
        lower[k], upper[k] = _BOUNDS.get(entry.name, (-np.inf, np.inf))
        matching = [constraint for constraint in constraints if _matches(constraint, entry)]
        lows = [c.lower if c.value is None else c.value for c in matching]
        highs = [c.upper if c.value is None else c.value for c in matching]
        lower[k] = max((low for low in lows if low is not None), default=lower[k])
        upper[k] = min((high for high in highs if high is not None), default=upper[k])
        if lower[k] > upper[k]:
            raise refusal("constraints-contradict", label=entry.label)
        if not entry.informed:
            lower[k] = upper[k] = np.clip(entry.start, lower[k], upper[k])
    return Box(lower, upper)


def _matches(constraint: Constraint, entry: Parameter) -> bool:
    def covers(cell: Usage) -> bool:
        index = entry.index if constraint.fleet is None else cell.place
        return (
            constraint.fleet in (None, cell.fleet)
            and (constraint.ages is None or cell.age in constraint.ages)
            and (constraint.years is None or cell.year in constraint.years)
            and constraint.index in (None, index)
        )

    return constraint.name == entry.name and any(map(covers, entry.cells))
