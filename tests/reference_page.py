"""Writes docs/reference.md from the public docstrings: ``python -m tests.reference_page``."""

import inspect
import re
from enum import EnumType
from pathlib import Path

import baranov

PAGE = Path(__file__).resolve().parents[1] / "docs" / "reference.md"
_LEAD = """# Reference

Every public name of `baranov`, as its docstring has it. [Python](python.md) shows how they fit
together. This page is written by `python -m tests.reference_page`."""


def page():
    named = {name: getattr(baranov, name) for name in baranov.__all__}
    parts = [_LEAD]
    for title, wanted in (("Functions", inspect.isfunction), ("Records", inspect.isclass)):
        own = [name for name in named if wanted(named[name])]
        parts += [f"## {title}", ", ".join(f"[{name}](#{name.lower()})" for name in own)]
        parts += [part for name in own for part in _entry(name, named[name])]
    return "\n\n".join(parts) + "\n"


def _entry(name, thing):
    yield f"### {name}"
    yield f"`{name}{_signature(thing)}`"
    for paragraph in inspect.getdoc(thing).replace("``", "`").split("\n\n"):
        heading, _, body = paragraph.partition(":\n")
        if heading in ("Args", "Attributes"):
            items = re.split(r"^ {4}(?=\S)", body, flags=re.M)[1:]
            pairs = (" ".join(item.split()).partition(": ") for item in items)
            yield "\n".join(f"- `{key}`: {text}" for key, _, text in pairs)
        elif heading in ("Returns", "Raises"):
            yield f"**{heading}.** {' '.join(body.split())}"
        else:
            yield f"```text\n{paragraph}\n```" if paragraph.startswith(">>>") else paragraph


def _signature(thing):
    """Without annotations, and with only the defaults that read the same in every Python."""
    if isinstance(thing, EnumType):
        return f": {', '.join(thing.__members__)}"
    shown = []
    for own in inspect.signature(thing).parameters.values():
        if own.kind is own.KEYWORD_ONLY and "*" not in shown:
            shown.append("*")
        is_plain = isinstance(own.default, str | int | float | tuple | None)
        default = "" if own.default is own.empty else f"={own.default!r}" if is_plain else "=…"
        stars = {own.VAR_POSITIONAL: "*", own.VAR_KEYWORD: "**"}.get(own.kind, "")
        shown.append(f"{stars}{own.name}{default}")
    return f"({', '.join(shown)})"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
