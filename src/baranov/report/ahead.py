"""Pictures that a command's helper process draws while the command goes on.

A chart is known by its pickle, which holds all that it shows. So a picture that was drawn before
the result was complete is used only if the finished report has the very same chart.
"""

import pickle
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import partial

import cloudpickle

from baranov.data.result import Result
from baranov.language import Translator
from baranov.parallel.map import begun, has_helper
from baranov.parallel.pool import Batch
from baranov.report import images
from baranov.report.blocks import Chart, Part
from baranov.report.contents import contents_of

_SETTLED = (Part.DATA, Part.FIT, Part.DIAGNOSTICS)
"""The parts whose charts later steps leave as they are."""
_FEW = 7
"""The helper draws so many charts about as soon as the caller could import Matplotlib and help."""


class EarlyFigures:
    """The charts that have been handed to the helper, in one language."""

    def __init__(self, t: Translator) -> None:
        self.t = t
        self._batches: list[tuple[list[bytes], Batch[bytes, bytes]]] = []

    def begin(self, charts: Iterable[Chart]) -> Callable[[], dict[str, object]]:
        """Returns the function that gives what came of each chart, by its name."""
        packed = {}
        for chart in charts if has_helper() else ():
            with suppress(Exception):  # One that does not pickle is left to the caller.
                packed[chart.name] = cloudpickle.dumps((chart, self.t.language))
        known = {key for keys, _ in self._batches for key in keys}
        if new := [key for key in packed.values() if key not in known]:
            self._batches.append((new, begun(_drawn, new)))
        return partial(self._finish, packed)

    def _finish(self, packed: Mapping[str, bytes]) -> dict[str, object]:
        done: dict[bytes, object] = {}
        if sum(batch.waiting for _, batch in self._batches) <= _FEW:
            for _, batch in self._batches:
                batch.leave_to_helpers()
        # The helper works from the first batch, and so the caller from the last.
        for keys, batch in reversed(self._batches):
            done.update(zip(keys, batch.finish(), strict=True))
        return {name: done[key] for name, key in packed.items()}


_in_use: ContextVar[EarlyFigures | None] = ContextVar("early", default=None)


@contextmanager
def report_expected(t: Translator) -> Iterator[None]:
    """Within it, the result of the work is going to get a report in this language."""
    token = _in_use.set(EarlyFigures(t))
    try:
        yield
    finally:
        _in_use.reset(token)


def early_figures(t: Translator) -> EarlyFigures:
    early = _in_use.get()
    return early if early and early.t.language is t.language else EarlyFigures(t)


def draw_ahead(unfinished: Result) -> None:
    """If a report is expected and there is a helper, let it begin on what can be drawn already."""
    if (early := _in_use.get()) and has_helper():
        early.begin(contents_of(unfinished, early.t).all(Chart, _SETTLED))


def _drawn(packed: bytes) -> bytes:
    chart, language = pickle.loads(packed)
    return images.png_of(chart, Translator(language))
