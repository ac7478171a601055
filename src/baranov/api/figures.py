"""The figures of a report, to restyle or to save in another format."""

from __future__ import annotations

from typing import TYPE_CHECKING

from baranov.data.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def figures(result: Result, lang: str = "en") -> dict[str, Figure]:
    """The report's Matplotlib figures by name, labelled in English (``en``) or Russian (``ru``).

    >>> figures(result)["summary"].savefig("summary.pdf")
    """
    from baranov.report.files import figures_of

    return figures_of(result, lang)
