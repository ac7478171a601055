"""pandas frames as an input: they are read as a folder of tables under the same names."""

from collections.abc import Callable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
import tomli_w

from baranov.errors import InputError, refusal
from baranov.io.readers.settings import INPUTS, SHARED_FILE

Frames = pd.DataFrame | Mapping[str, Any]
"""One frame, or frames by name; the name ``inputs`` holds what that section would state."""


def are_frames(source: object) -> bool:
    frames = source.values() if isinstance(source, Mapping) else [source]
    return any(isinstance(frame, pd.DataFrame | pd.Series) for frame in frames)


def read_frames(source: Any, read: Callable[[Path], Any]) -> Any:
    frames = dict(source) if isinstance(source, Mapping) else {"data": source}
    inputs = frames.pop(INPUTS, None)
    with TemporaryDirectory() as temporary:
        folder = Path(temporary, "data")
        folder.mkdir()
        for name, frame in frames.items():
            is_name = isinstance(name, str) and Path(name).name == name and name[:1].isalnum()
            if not is_name or not isinstance(frame, pd.DataFrame | pd.Series):
                raise refusal("not-a-frame", name=name)
            is_counted = frame.index.name is None and frame.index.dtype.kind == "i"
            is_counted = is_counted and not (frame.index > 1800).all()
            frame.to_csv(folder / f"{name}.csv", index=not is_counted, na_rep="NA")
        if inputs is not None:
            (folder / SHARED_FILE).write_text(tomli_w.dumps({INPUTS: inputs}), encoding="utf-8")
        try:
            return read(folder)
        except InputError as error:
            place = str(error.file or "").replace(str(folder), "").lstrip("/\\")
            raise InputError(error.cause, place or None, error.line) from None
