"""The list of sensitivity runs as boxes, one for each kind of change."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field

from baranov.data.settings import Options
from baranov.evaluation.sensitivity.settings import DEFAULT, Run

_Factors = tuple[Annotated[float, Field(gt=0, le=10)], ...]
_CHANGES = {
    "m_factors": "natural_mortality",
    "plus_groups": "plus_group",
    "first_years": "first_year",
    "indices_left_out": "without",
    "catch_factors": "catch",
}


class Sensitivities(Options):
    """Each item of a list is a run. ``other_runs`` are written as in a settings file."""

    usual_runs: bool = True
    m_factors: _Factors = ()
    plus_groups: tuple[int, ...] = ()
    first_years: tuple[int, ...] = ()
    indices_left_out: tuple[str, ...] = ()
    catch_factors: _Factors = ()
    other_runs: tuple[Run, ...] = ()


def as_runs(boxes: Mapping[str, Any]) -> dict[str, Any]:
    runs: list[Any] = [DEFAULT] * Sensitivities.parse(boxes).usual_runs
    runs += [{change: value} for box, change in _CHANGES.items() for value in boxes.get(box, ())]
    return {"runs": [*runs, *boxes.get("other_runs", ())]}


def as_boxes(settings: Mapping[str, Any]) -> dict[str, Any]:
    runs = settings.get("runs", [DEFAULT])
    boxes: dict[str, Any] = {} if DEFAULT in runs else {"usual_runs": False}
    for run in (run for run in runs if run != DEFAULT):
        box = next((box for box, change in _CHANGES.items() if [*run] == [change]), None)
        boxes.setdefault(box or "other_runs", []).append(run[_CHANGES[box]] if box else run)
    return boxes
