"""Finds the precautionary rule with the highest catch, without running the whole grid.

Risk rises with the target F and falls with the trigger. So the precautionary rules lie on one side
of a staircase, and the best is on its edge, unless the catch peaks at a lower F.
"""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from typing import NamedTuple

from baranov.evaluation.mse.loop import Variant


class Score(NamedTuple):
    catch: float
    is_precautionary: bool


def search(
    ftargets: Sequence[float], btriggers: Sequence[float], score: Callable[[Variant], Score]
) -> None:
    """Calls ``score``, which remembers its answers, on the variants that can be the best."""
    edge = peak = -1
    for trigger in btriggers:

        def at(place: int, trigger: float = trigger) -> Score:
            return score(Variant(ftargets[place], trigger))

        if edge < 0:
            places = range(len(ftargets))
            edge = bisect_left(places, True, key=lambda i: not at(i).is_precautionary) - 1
            if edge >= 0:
                peak = bisect_left(range(edge), True, key=lambda i: at(i + 1).catch < at(i).catch)
            continue
        # The peak moves little from one trigger to the next, so climb from the last.
        while peak + 1 < len(ftargets) and _is_better(at(peak + 1), at(peak)):
            peak += 1
        while peak and (not at(peak).is_precautionary or _is_better(at(peak - 1), at(peak))):
            peak -= 1


def _is_better(one: Score, other: Score) -> bool:
    return one.is_precautionary and one.catch >= other.catch
