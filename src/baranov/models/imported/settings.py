"""What a file of N and F may not say."""

from baranov.data.settings import AgeRange, Choice, Settings


class Stated(Choice):
    AS_STATED = "as-stated"


class ImportedSettings(Settings):
    """Attributes:
    fbar_ages: First and last age of mean F; by default those that the source states.
    plus_group: Whether the oldest age holds all older fish too; by default as the source
        states, and otherwise it does.
    """

    fbar_ages: AgeRange | Stated = Stated.AS_STATED
    plus_group: bool | None = None
