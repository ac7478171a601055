"""The objects in one or more R files, and which of them were used."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from baranov import messages as msg
from baranov.data.fleet import Fleet
from baranov.errors import InputError, refusal
from baranov.io.formats.rfit.files import DAMAGE
from baranov.io.formats.rfit.values import Value, read_r_objects
from baranov.io.text.files import Log

_MOST_NAMED = 30


@dataclass(frozen=True, eq=False)
class Saved:
    """An object under the name that R's user knows it by, such as ``runs$base``."""

    name: str
    value: Value
    file: Path

    @property
    def kind(self) -> str:
        return self.value.kind


@dataclass
class Workspace:
    """``beside`` are the files that the user did not name; ``tuning`` is from a Lowestoft file."""

    log: Log
    objects: list[Saved] = field(default_factory=list)
    used: list[Saved] = field(default_factory=list)
    beside: list[Path] = field(default_factory=list)
    tuning: Sequence[Fleet] = ()

    @classmethod
    def of(cls, files: Iterable[Path], log: Log) -> "Workspace":
        workspace = cls(log)
        for file in files:
            workspace.add(file)
        return workspace

    def add(self, file: Path) -> None:
        for name, value in read_r_objects(file, self.log).items():
            self.objects += _opened(Saved(name or file.stem, value, file))

    def add_beside(self, file: Path) -> None:
        self.beside.append(file)
        self.add(file)

    def all(self, *kinds: str) -> list[Saved]:
        return [saved for saved in self.objects if saved.kind in kinds]

    def use(self, saved: Saved) -> Saved:
        self.used.append(saved)
        return saved

    def name_the_rest(self) -> None:
        """A notice for each file, of the objects in it that were not used."""
        left = [saved for saved in self.objects if saved not in self.used]
        for file in dict.fromkeys(saved.file for saved in left):
            names = described(saved for saved in left if saved.file == file)
            self.log.notice(msg.note("r-objects-left-out", names=names), file)


def described(objects: Iterable[Saved]) -> str:
    """Their names and classes, FLR's first."""
    ordered = sorted(objects, key=lambda saved: saved.kind[:2] != "FL")
    return listing([f"{s.name} ({s.kind})" if s.kind else s.name for s in ordered])


def listing(names: list[str]) -> str:
    """A saved session may hold hundreds of objects."""
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED] + [f"… (+{more})"] * (more > 0))


def _opened(saved: Saved) -> list[Saved]:
    """The members of a list that holds FLR's objects or SAM's fits; any other object itself."""
    if saved.kind not in ("", "FLStocks", "samset"):
        return [saved]
    members = saved.value.entries()
    if saved.kind and not members:
        members = {str(number): item for number, item in enumerate(saved.value.items(), 1)}
    if not any(member.kind in ("FLStock", "FLSAM.control", "sam") for member in members.values()):
        return [saved]
    return [Saved(f"{saved.name}${name}", member, saved.file) for name, member in members.items()]


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Gives every error the file's name, and refuses an object that is not as R makes it."""
    try:
        yield
    except InputError as error:
        raise (error if error.file else InputError(error.cause, path)) from None
    except DAMAGE:
        raise refusal("r-file-damaged", path) from None
