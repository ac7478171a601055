"""Putting a folder in place whole, without losing anything that a user left in the old one."""

import os
import secrets
import shutil
import stat
import time
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from pathlib import Path

from baranov import messages as msg
from baranov.errors import refusal
from baranov.io.results.format import MAIN_FILE, checksum, main_document
from baranov.io.results.leftovers import clear_leftovers, in_use
from baranov.messages import Message

_LITTER = (".DS_Store", "Thumbs.db", "desktop.ini")
_WRITERS = 4
_PAUSES = (0.05, 0.2, 0.5, 1.0)


def require_replaceable(folder: Path) -> None:
    """Refuse a place that is not new, empty or an earlier result, or cannot be written."""
    try:
        target = folder.resolve()
        if target.exists():
            _saved_files(folder)
            if _is_protected(target) or _is_protected(target / MAIN_FILE):
                raise refusal("result-protected", folder)
            if Path.cwd().is_relative_to(target) or os.path.ismount(target):
                raise refusal("result-in-current-folder", folder)
        home = next((parent for parent in target.parents if parent.exists()), None)
        if home is None:
            raise refusal("no-such-drive", folder)
        probe = home / _temporary(target)
        probe.mkdir()
        probe.rmdir()
    except (OSError, RuntimeError) as error:
        reason = msg.term(str(getattr(error, "strerror", "its links form a loop")))
        raise refusal("results-not-writable", folder, reason=reason) from None


def replace_folder(folder: Path, files: Mapping[str, bytes]) -> list[Message]:
    """Write the files beside the folder, and only then swap the two. Returns what to tell."""
    require_replaceable(folder)
    target = folder.resolve()
    notes = clear_leftovers(target)
    staged = target.with_name(_temporary(target))
    try:
        staged.mkdir(parents=True)
        with in_use(staged), in_use(target) if target.exists() else nullcontext():
            # Side by side, since each waits for the disk.
            with ThreadPoolExecutor(_WRITERS) as pool:
                list(pool.map(write_new, (staged / name for name in files), files.values()))
            if target.exists():
                notes += _carry_over(target, staged, target, _saved_files(target))
                shutil.copymode(target, staged)
            _swap(staged, target)
    except OSError as error:
        code = "results-in-use" if isinstance(error, PermissionError) else "results-not-written"
        raise refusal(code, folder, reason=msg.term(str(error.strerror or error))) from None
    finally:
        shutil.rmtree(staged, ignore_errors=True)
    return notes


def write_new(path: Path, content: bytes) -> None:
    """Write a file that does not exist yet, right to the disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _is_protected(path: Path) -> bool:
    """By its own flag, which a rename of the folder would get round, as an administrator does."""
    return path.exists() and not path.stat().st_mode & stat.S_IWUSR


def _saved_files(folder: Path) -> dict[str, str]:
    """The checksums of the files that an earlier save wrote here."""
    if not folder.is_dir():
        raise refusal("results-need-folder", folder)
    if all(path.name in _LITTER for path in folder.iterdir()):
        return {}
    try:
        return dict(main_document(folder)["storage"]["checksums"])
    except (ValueError, TypeError, LookupError):
        raise refusal("folder-in-the-way", folder) from None


def _carry_over(old: Path, staged: Path, root: Path, saved: Mapping[str, str]) -> Iterator[Message]:
    """Bring over whatever the user added or edited, under another name if its own is taken."""
    for path in sorted(old.iterdir()):
        name = path.relative_to(root).as_posix()
        is_folder = path.is_dir() and not path.is_symlink()
        if is_folder and any(known.startswith(f"{name}/") for known in saved):
            yield from _carry_over(path, staged, root, saved)
            continue
        is_saved = name in saved and path.is_file() and checksum(path.read_bytes()) == saved[name]
        # Excel's lock file cannot be copied, and would outlive the workbook that it guards.
        if is_saved or name == MAIN_FILE or path.name.startswith("~$"):
            continue
        new, count = staged / name, 0
        while os.path.lexists(new) or (count and os.path.lexists(path.with_name(new.name))):
            count += 1
            new = new.with_name(f"{path.stem}.kept-{count}{path.suffix}")
        if count:
            yield msg.warning("file-kept-as", name=name, kept=new.name)
        new.parent.mkdir(parents=True, exist_ok=True)
        if is_folder:
            shutil.copytree(path, new, symlinks=True)
        else:
            shutil.copy2(path, new, follow_symlinks=False)


def _swap(staged: Path, target: Path) -> None:
    # Not hidden: if power fails between the two renames, the user must be able to find it.
    earlier = target.with_name(f"{target.name[:100]}.earlier-{secrets.token_hex(4)}")
    try:
        if target.exists():
            _rename(target, earlier)
        _rename(staged, target)
    finally:
        if earlier.exists() and not target.exists():
            _rename(earlier, target)
        elif not staged.exists():
            shutil.rmtree(earlier, ignore_errors=True)


def _rename(folder: Path, new: Path) -> None:
    """Windows refuses while a file inside is open, as new ones briefly are in a virus scanner."""
    for pause in _PAUSES:
        try:
            folder.rename(new)
            return
        except PermissionError:
            time.sleep(pause)
    folder.rename(new)


def _temporary(target: Path) -> str:
    return f".{target.name[:100]}.partial-{secrets.token_hex(4)}"
