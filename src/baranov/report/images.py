"""The pictures of a report."""

from collections.abc import Collection, Mapping

from baranov.language import Translator
from baranov.report.blocks import Chart, Part
from baranov.report.contents import Contents


def images_of(
    contents: Contents,
    t: Translator,
    parts: Collection[Part] = tuple(Part),
    done: Mapping[str, object] | None = None,
) -> dict[str, bytes]:
    """PNG files by the names of their charts. One that fails becomes a fault of the contents.

    ``done`` holds those that have been drawn already.
    """
    images = {}
    for chart in contents.all(Chart, parts):
        try:
            png = (done or {}).get(chart.name)
            images[chart.name] = png if isinstance(png, bytes) else png_of(chart, t)
        except Exception as error:
            contents.add_fault(chart.name, error)
    return images


def png_of(chart: Chart, t: Translator) -> bytes:
    """Matplotlib is imported only now, so that a helper can begin to draw sooner."""
    from baranov.report import drawing

    return drawing.png_of(chart, t)
