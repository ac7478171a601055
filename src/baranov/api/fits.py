"""What every fit gets besides its model's own output."""

from baranov.api.check import data_warnings
from baranov.api.settings import file_with, is_silent_on, resolve_settings
from baranov.data.result import Result

ADVICE_CONFIG = "advice_config"
"""The value that holds the ``[advice]`` settings of a result, for later forecasts and advice."""

_ADVISED = ("sam", "xsa", "tisvpa", "production")


def completed(result: Result, source: object, config: object) -> Result:
    """With warnings of likely mistakes in the data, and the input's ``[advice]`` settings.

    Agreed reference points are kept with the data. They must reach the TAC also when the fit and
    the advice are separate commands.
    """
    result = result.extended(
        warnings=[*data_warnings(result.data), *_unused_warning(result, config)]
    )
    if isinstance(source, Result) and ADVICE_CONFIG in source.values:
        return result.extended(values={ADVICE_CONFIG: source.values[ADVICE_CONFIG]})
    file = file_with("advice", source, config) if result.model.name in _ADVISED else None
    if file is None:
        return result
    from baranov.advice.settings import AdviceSettings

    advice = resolve_settings(AdviceSettings, file, section="advice")
    return result.extended(values={ADVICE_CONFIG: advice.stored()})


def _unused_warning(result: Result, config: object) -> list[str]:
    name = result.model.name
    sections = (name, "advice", "diagnostics", "tune")
    if config is None or not all(is_silent_on(section, config) for section in sections):
        return []
    return [f"The settings file has no section [{name}]."]
