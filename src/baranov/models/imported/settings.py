"""What a file of N and F may not say."""

from typing import Annotated

from pydantic import Discriminator, Tag

from baranov.data.settings import AgeRange, Choice, Settings


class Stated(Choice):
    AS_STATED = "as-stated"


_Ages = Annotated[
    Annotated[AgeRange, Tag("ages")] | Annotated[Stated, Tag("word")],
    Discriminator(lambda given: "word" if given == Stated.AS_STATED else "ages"),
]


class ImportedSettings(Settings):
    """Attributes:
    fbar_ages: First and last age of mean F; by default those that the source states.
    plus_group: Whether the oldest age holds all older fish too; by default as the source
        states, and otherwise it does.
    """

    fbar_ages: _Ages = Stated.AS_STATED
    plus_group: bool | None = None
