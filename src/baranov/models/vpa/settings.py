"""The settings that every VPA has."""

from typing import Self

from pydantic import AliasChoices, Field

from baranov.data.settings import AgeRange, Settings


class VpaSettings(Settings):
    """Attributes:
    plus_group: Whether the oldest age in the catch holds all older fish too.
    fbar_ages: First and last age of mean F; as in SAM if absent. ``fbar``
        is another name for it.
    first_year: Leave out earlier years, for example up to a gap in the catch.
    """

    plus_group: bool = True
    fbar_ages: AgeRange | None = Field(
        default=None, validation_alias=AliasChoices("fbar_ages", "fbar")
    )
    first_year: int | None = None

    def changed(self, **changes: object) -> Self:
        if "fbar" in changes and "fbar_ages" not in changes:
            changes["fbar_ages"] = changes.pop("fbar")
        return super().changed(**changes)
