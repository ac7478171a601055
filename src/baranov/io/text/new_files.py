"""Writing files into a user's folder without overwriting any."""

import os
from collections.abc import Mapping
from pathlib import Path

from baranov import messages as msg
from baranov.errors import refusal
from baranov.io.text.files import Location


def write_files(folder: Location, files: Mapping[str, bytes]) -> None:
    """Write all of the files or none. One that is there already must be the same."""
    folder = Path(folder)
    written: list[Path] = []
    try:
        new = [name for name in files if not os.path.lexists(folder / name)]
        for name, content in files.items():
            path = folder / name
            if name not in new and not (path.is_file() and path.read_bytes() == content):
                raise refusal("file-exists", path)
        for name in new:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with (folder / name).open("xb") as file:
                written.append(folder / name)
                file.write(files[name])
    except BaseException as error:
        for path in written:
            path.unlink(missing_ok=True)
        if isinstance(error, OSError):
            reason = msg.term(str(error.strerror))
            raise refusal("files-not-writable", folder, reason=reason) from None
        raise
