"""Groups of observation variances on a grid of fleets and ages, beside the residuals' spread."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from baranov.app.forms import as_section
from baranov.data.result import Result
from baranov.diagnostics.records import ResidualStatistics
from baranov.errors import refusal
from baranov.models.sam.groups import groups_from_keys, keys_by_age
from baranov.models.sam.settings import SamSettings


@dataclass(frozen=True)
class AgeVariance:
    """``group`` counts from 1. ``spread`` is near 1 where the variance suits the residuals."""

    name: str
    group: int
    spread: float


@dataclass(frozen=True)
class Grid:
    settings: SamSettings
    rows: Mapping[str, Mapping[int, AgeVariance]]

    @classmethod
    def of(cls, result: Result) -> "Grid | None":
        settings, statistics = result.settings, ResidualStatistics.find(result)
        if not isinstance(settings, SamSettings):
            return None
        cells = statistics.sd.to_dict("records") if statistics else []
        spreads = {(str(box["fleet_name"]), box["age"]): box["sd"] for box in cells}
        keys = keys_by_age({name: fleet.variance for name, fleet in settings.fleets.items()})
        rows: dict[str, dict[int, AgeVariance]] = {name: {} for name in settings.fleets}
        for place, key in keys.items():
            cell = AgeVariance(json.dumps(place), key + 1, spreads.get(place, math.nan))
            rows[place[0]][place[1]] = cell
        return cls(settings, {name: row for name, row in rows.items() if row}) if keys else None

    @property
    def ages(self) -> list[int]:
        return sorted({age for row in self.rows.values() for age in row})

    def read(self, posted: Mapping[str, str]) -> dict[str, Any]:
        """The model's settings with the groups as typed. Equal numbers share a variance."""
        keys: dict[str, dict[int, int]] = {}
        for fleet, row in self.rows.items():
            unused = (group for group in self.settings.fleets[fleet].variance if group.off)
            keys[fleet] = {age: -1 for group in unused for age in group.ages}
            for age, cell in row.items():
                text = posted.get(cell.name, "").strip()
                if not text.isdecimal() or len(text) > 6:
                    raise refusal("typed-group", fleet=fleet, age=age)
                keys[fleet][age] = int(text)
        settings = self.settings
        for fleet, groups in groups_from_keys(keys).items():
            settings = settings.with_fleet(fleet, variance=groups)
        return as_section(settings)
