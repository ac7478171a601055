"""The pictures of a report, drawn by the command's helper processes too if it has any."""

from collections.abc import Callable, Collection, Mapping
from functools import cache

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


def images_begun(
    result: Result, contents: Contents, t: Translator
) -> Callable[[], dict[str, bytes]]:
    """The helpers begin at once. The function that is returned joins them, and gives the images."""
    names = [chart.name for chart in contents.all(Chart)]
    finish = begun(_Drawer(result, t.language, contents), names)
    if finish is None:
        return lambda: images_of(contents, t)
    return lambda: images_of(contents, t, done=dict(zip(names, finish(), strict=True)))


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

    def __init__(self, result: Result, lang: str, contents: Contents | None = None) -> None:
        self._result, self._t = result, Translator(lang)
        contents = contents or contents_of(result, self._t)
        self._charts = {chart.name: chart for chart in contents.all(Chart)}

    def __call__(self, name: str) -> bytes:
        return png_of(self._charts[name], self._t)

    def __reduce__(self) -> tuple[type, tuple[Result, str]]:
        return _Drawer, (self._result, self._t.language)
