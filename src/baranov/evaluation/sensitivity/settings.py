"""The ``[sensitivity]`` section of a settings file; see docs/sensitivity.md."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from baranov.data.settings import Options, Seeded
from baranov.errors import refusal

DEFAULT = "default"
EACH = "each"
MOST_RUNS = 200


class Run(Options):
    """What one run changes. Several changes may be made together.

    Attributes:
        name: By default the changes, in words.
        default: Stands for the default runs; written as just "default".
        natural_mortality: A factor on M at every age and year.
        plus_group: The age from which all fish are pooled.
        first_year: Earlier years are left out.
        without: An index to leave out, or "each" for a run without each in turn.
        catch: A factor on the catch, in every year or from ``catch_from`` on.
        settings: Changes to the model's own settings; ``advice`` are those to ``[advice]``.
    """

    name: str | None = None
    default: bool = False
    natural_mortality: float | None = Field(default=None, gt=0, le=10)
    plus_group: int | None = Field(default=None, ge=1)
    first_year: int | None = None
    without: str | None = None
    catch: float | None = Field(default=None, gt=0, le=10)
    catch_from: int | None = None
    settings: dict[str, Any] = Field(default_factory=dict)
    advice: dict[str, Any] = Field(default_factory=dict)

    @property
    def changes(self) -> set[str]:
        return {key for key, value in self if value and key not in ("name", "catch_from")}

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if self.catch_from is not None and self.catch is None:
            raise refusal("catch-from-alone")
        if not self.changes or (self.default and len(self.changes) > 1):
            raise refusal("run-changes-nothing")
        return self


class SensitivitySettings(Seeded):
    """The one list of runs."""

    runs: tuple[
        Annotated[Run, BeforeValidator(lambda run: {DEFAULT: True} if run == DEFAULT else run)], ...
    ] = Field(default=(Run(default=True),), min_length=1, max_length=MOST_RUNS)
