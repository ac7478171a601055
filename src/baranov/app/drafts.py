"""What was typed on a page and not yet used. It outlives another language and a restart."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from baranov.app.typed import reworded
from baranov.app.workspace import Workspace, read_json, write_json
from baranov.language import Language


@dataclass(frozen=True)
class Draft:
    """Each text is kept with the language that it was typed in, which says what a comma means."""

    workspace: Workspace
    page: str

    def texts(self, language: Language) -> dict[str, str]:
        stored = self._stored().items()
        return {name: reworded(text, Language(was), language) for name, (text, was) in stored}

    def keep(self, texts: Mapping[str, str], language: Language) -> None:
        with self.workspace.lock:
            new = {name: [text, language.value] for name, text in texts.items()}
            write_json(self._file, self._stored() | new)

    def forget(self, names: Iterable[str]) -> None:
        with self.workspace.lock:
            used = set(names)
            if kept := {name: entry for name, entry in self._stored().items() if name not in used}:
                write_json(self._file, kept)
            else:
                self._file.unlink(missing_ok=True)

    @property
    def _file(self) -> Path:
        return self.workspace.folder / "drafts" / f"{self.page}.json"

    def _stored(self) -> dict[str, list[str]]:
        with suppress(OSError, ValueError):
            return dict(read_json(self._file))
        return {}
