"""Which surveys go on, and in which years."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from baranov.errors import refusal

LONGEST_DELAY = 2
"""A yearly survey with no value in more years than this before the last catch has stopped."""


@dataclass(frozen=True)
class Schedule:
    """A series that was last observed in ``last``, and is so every ``interval`` years."""

    last: int
    interval: int = 1

    @classmethod
    def of(cls, years: Sequence[int]) -> "Schedule":
        """The interval is the shortest of the last three."""
        return cls(int(years[-1]), int(min(np.diff(years[-4:]), default=1)))

    def covers(self, year: int) -> bool:
        return (year - self.last) % self.interval == 0


def schedules(
    observed: Mapping[str, Sequence[int]], last_catch_year: int, named: Sequence[str] | None
) -> dict[str, Schedule]:
    """For the surveys that are ``named``, or else for those that are still running.

    ``observed`` has each survey's years with data. One that had stopped and is named resumes.
    """
    known = {name: Schedule.of(years) for name, years in observed.items() if len(years)}
    running = {
        name: years
        for name, years in known.items()
        if last_catch_year - years.last <= max(LONGEST_DELAY, years.interval)
    }
    for name in (name for name in named or () if name not in known):
        raise refusal("no-such-index", index=name, known=", ".join(known))
    if named is None:
        return running
    return {n: running.get(n, Schedule(last_catch_year, known[n].interval)) for n in named}
