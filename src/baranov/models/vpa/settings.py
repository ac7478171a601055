"""The settings that every VPA has."""

from typing import Self

from pydantic import model_validator

from baranov.data.settings import Settings


class VpaSettings(Settings):
    """Attributes:
    plus_group: Whether the oldest age in the catch holds all older fish too.
    fbar: First and last age of mean F; the middle third of the ages if absent.
    first_year: Leave out earlier years, for example up to a gap in the catch.
    """

    plus_group: bool = True
    fbar: tuple[int, int] | None = None
    first_year: int | None = None

    @model_validator(mode="after")
    def _fbar_in_order(self) -> Self:
        if self.fbar is not None and self.fbar[0] > self.fbar[1]:
            raise ValueError("setting 'fbar': give the younger age first")
        return self
