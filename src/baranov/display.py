"""How a notebook shows a result or an input, without the data knowing the report."""

from collections.abc import Callable
from typing import ClassVar


class Shown:
    """The package sets ``html_of`` when it is imported."""

    html_of: ClassVar[Callable[[object], str]]

    def _repr_html_(self) -> str:
        return Shown.html_of(self)
