"""Examples to run and to edit."""

from pathlib import Path

from baranov.api.templates import examples, template
from baranov.errors import refusal
from baranov.io.text.files import Location
from baranov.io.text.new_files import write_files
from baranov.language import Translator

__all__ = ["TEMPLATES", "example", "examples"]

TEMPLATES = "templates"


def example(name: str, folder: Location, *, lang: str = "en") -> Path:
    """Write an example into a folder, and return the path to assess. No file is overwritten.

    Args:
        name: ``cod``, a simulated cod-like stock at age; ``production``, simulated catch and
            indices; ``cohorts``, simulated abundance and catch at age; ``bream``, the table of
            Mosiyash and Shashulovsky (2003); or ``templates``, a workbook for each kind of data.
        lang: The language of the README and of the templates, ``en`` or ``ru``.
    """
    known, t = examples(), Translator(lang)
    if name == TEMPLATES:
        files = {f"{example.template}.xlsx": template(example, t) for example in known.values()}
        lines = [t("A workbook for each kind of data. Its sheet 'notes' explains it.")]
        lines += [
            f"{example.template}.xlsx: {t.label(example.title)}" for example in known.values()
        ]
        run = next(iter(files))
    elif name in known:
        files, run = dict(known[name].files()), known[name].source
        lines = [t.label(line) for line in known[name].note.split("\n")]
    else:
        raise refusal("no-such-example", name=name, known=", ".join([*known, TEMPLATES]))
    flag = "" if lang == "en" else f" --lang {lang}"
    commands = [f"  baranov {command} {run}{flag}" for command in ("check", "assess")]
    readme = "\n".join([*lines, "", t("In this folder, run:"), *commands, ""])
    write_files(folder, files | {"README.txt": readme.encode()})
    return Path(folder, run) if len(files) == 1 else Path(folder)
