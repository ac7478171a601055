"""The text of R's ``model.cfg``: named blocks of numbers or quoted words."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from baranov import messages as msg
from baranov.errors import InputError, refusal
from baranov.io.formats.admb import read_admb
from baranov.io.text.files import Location, Log, read_lines

Entry = float | str | None
"""A number, a word, or NA."""
Rows = Sequence[Sequence[Entry]]


@dataclass(frozen=True)
class Conf:
    """R's configuration list: rows of entries by key, and where each key was read."""

    blocks: Mapping[str, Rows]
    file: Location | None = None
    lines: Mapping[str, int] = field(default_factory=dict)

    def error(self, key: str, code: str, /, **arguments: object) -> InputError:
        cause = msg.placed(f"${key}", refusal(code, **arguments).cause)
        return refusal(cause, self.file, self.lines.get(key))


def read_conf(path: Location, log: Log | None = None) -> Conf:
    if (old := read_admb(path, log)) is not None:
        return Conf(old, path)
    blocks: dict[str, list[list[Entry]]] = {}
    lines: dict[str, int] = {}
    rows: list[list[Entry]] | None = None
    for number, raw in enumerate(read_lines(path, log), start=1):
        line = raw.partition("#")[0].strip()
        if key := re.match(r"\$(\w+)", line):
            if key[1] in blocks:
                raise refusal("cfg-key-twice", path, number, key=key[1])
            rows = blocks[key[1]] = []
            lines[key[1]] = number
            # Some versions of R put a remark after a bar on the line of the key.
            line = line[key.end() :].partition("|")[0]
        if words := re.findall(r"[^\s;]+", line):
            if rows is None:
                raise refusal("cfg-without-keys", path, number)
            rows.append([_entry(word, path, number) for word in words])
    if not blocks:
        raise refusal("cfg-no-key", path)
    return Conf(blocks, path, lines)


def conf_text(conf: Conf) -> str:
    """As R's ``loadConf`` reads it."""
    # R's reader fails on a file without any comment line.
    out = ["# SAM configuration. Rows of a matrix are fleets, and columns are ages."]
    for key, rows in conf.blocks.items():
        out += ["", f"${key}", *(" ".join(f"{_word(e):>3}" for e in row) for row in rows)]
    return "\n".join([*out, "", ""])


def _entry(word: str, path: Location, line: int) -> Entry:
    word = word.strip("\"'“”").replace("−", "-")
    if word.upper() in ("NA", "<NA>", "NAN"):
        return None
    if re.fullmatch(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,2})?", word):
        return float(word.replace(",", "."))
    if re.fullmatch(r"[+-]?Inf", word):
        return float(word)
    if word.isalpha():
        return word
    raise refusal("not-a-number", path, line, text=word)


def _word(entry: Entry) -> str:
    if entry is None or isinstance(entry, str):
        return "NA" if entry is None else f'"{entry}"'
    return str(int(entry)) if float(entry).is_integer() else repr(float(entry))
