"""The pictures of a report, drawn by the command's helper processes too if it has any."""

from collections.abc import Callable, Collection, Mapping
from functools import cache, cached_property

from baranov.data.result import Result
from baranov.language import Translator
from baranov.numerics.parallel import begun
from baranov.numerics.tasks import importing
from baranov.report.blocks import Chart, Part
from baranov.report.contents import Contents, contents_of


def images_of(
    contents: Contents,
    t: Translator,
    parts: Collection[Part] = tuple(Part),
    done: Mapping[str, object] | None = None,
) -> dict[str, bytes]:
    """PNG files by the names of their charts. One that fails becomes a fault of the contents."""
    images = {}
    for chart in contents.all(Chart, parts):
        try:
            png = (done or {}).get(chart.name)
            images[chart.name] = png if isinstance(png, bytes) else png_of(chart, t)
        except Exception as error:
            contents.add_fault(chart.name, error)
    return images


def images_begun(result: Result, t: Translator) -> tuple[Contents, Callable[[], dict[str, bytes]]]:
    """The contents, and a function that gives their images. The helpers begin at once."""
    drawer = _Drawer(result, t)
    finish = begun(drawer, lambda: list(drawer.charts))
    contents = drawer.contents
    if finish is None:
        return contents, lambda: images_of(contents, t)
    return contents, lambda: images_of(
        contents, t, done=dict(zip(drawer.charts, finish(), strict=True))
    )


def png_of(chart: Chart, t: Translator) -> bytes:
    return _painter()(chart, t)


@cache
def _painter() -> Callable[[Chart, Translator], bytes]:
    """Matplotlib is imported only now, so that a helper can begin to draw sooner."""
    with importing():
        from baranov.report import drawing
    return drawing.png_of


class _Drawer:
    """Draws a chart by its name. Charts do not pickle, so another process gathers its own."""

    def __init__(self, result: Result, t: Translator) -> None:
        self._result, self._t = result, t

    @cached_property
    def contents(self) -> Contents:
        return contents_of(self._result, self._t)

    @cached_property
    def charts(self) -> dict[str, Chart]:
        return {chart.name: chart for chart in self.contents.all(Chart)}

    def __call__(self, name: str) -> bytes:
        return png_of(self.charts[name], self._t)

    def __reduce__(self) -> tuple[object, tuple[Result, str]]:
        return _gathered, (self._result, self._t.language)


def _gathered(result: Result, lang: str) -> _Drawer:
    drawer = _Drawer(result, Translator(lang))
    _ = drawer.charts
    return drawer
