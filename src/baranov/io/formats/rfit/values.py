"""The data in an .RData or .rds file. Functions are passed over, and nothing is ever run."""

import io
import struct
import sys
import unicodedata
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from rdata.parser import RObject, RObjectType
from rdata.parser._parser import parse_r_object_info
from rdata.parser._xdr import ParserXDR

from baranov.arrays import Floats
from baranov.errors import InputError, refusal
from baranov.io.formats.rfit.files import DAMAGE, unpacked
from baranov.io.text.files import Log, encoding_of, read_bytes
from baranov.limits import require_within

# Type codes of R's serialisation ("R Internals", section 1.8).
_BYTECODE, _WEAK_REFERENCE, _RAW, _NULL = 21, 23, 24, 254
_REPEAT, _REPEATED = 243, 244
_CALLS, _CALLS_WITH_ATTRIBUTES = (2, 6), (239, 240)
_NAMED_ELSEWHERE, _CONSTANTS = (247, 248), (250, 252)
_HAS_ATTRIBUTES = 1 << 9
_NOTHING = RObject(parse_r_object_info(_NULL), None, None)
_DEPTH = 6_000


@dataclass(frozen=True)
class Value:
    """An R value, converted only as far as it is asked for."""

    node: Any

    @classmethod
    def of(cls, node: Any) -> "Value":
        """The value behind references and evaluated arguments."""
        for _ in range(100):
            if node.info.type not in (RObjectType.REF, RObjectType.PROM):
                break
            node = node.referenced_object or node.value[0]
        return cls(node)

    def __getitem__(self, name: str) -> "Value":
        return self.entries()[name]

    def entries(self) -> dict[str, "Value"]:
        """The named members of a list or environment, without NULLs. The first of a name wins."""
        node, kind = self.node, self.node.info.type
        if kind is RObjectType.ENV:
            chains = [node.value.frame, *(node.value.hash_table.value or ())]
            pairs = [pair for chain in chains for pair in _pairs(chain)]
        elif kind is RObjectType.VEC:
            pairs = list(zip(self.attribute("names"), self.items(), strict=False))
        else:
            pairs = list(_pairs(node))
        found: dict[str, Value] = {}
        for name, value in pairs:
            if value.node.info.type is not RObjectType.NILVALUE:
                found.setdefault(name, value)
        return found

    def items(self) -> list["Value"]:
        is_list = self.node.info.type is RObjectType.VEC
        return [Value.of(item) for item in self.node.value] if is_list else []

    def attributes(self) -> dict[str, "Value"]:
        compact = self.node.info.type is RObjectType.ALTREP
        chain = self.node.value[2] if compact else self.node.attributes
        return dict(_pairs(chain)) if chain else {}

    def attribute(self, name: str) -> list[str]:
        """The texts of one attribute; none if it is absent."""
        value = self.attributes().get(name)
        return value.texts() if value else []

    def content(self) -> Floats | list[str]:
        return self.texts() if self.is_text else self.array()

    def array(self) -> Floats:
        """Numbers in their shape, with NaN for NA. A factor gives its codes, from 1."""
        values = np.ma.filled(np.ma.asarray(self._vector()).astype(float), np.nan)
        shape = self.attributes().get("dim")
        return values.reshape(shape._vector(), order="F") if shape else values

    def texts(self) -> list[str]:
        """Text, or a factor's labels; 'NA' where missing."""
        levels = self.attributes().get("levels")
        if levels:
            names = levels.texts()
            return ["NA" if np.isnan(code) else names[int(code) - 1] for code in self.array()]
        vector = self._vector()
        if isinstance(vector, list):
            return list(_decoded(tuple(b"NA" if s.value is None else s.value for s in vector)))
        return [f"{number:.15g}" for number in np.ma.filled(vector.astype(float), np.nan)]

    @property
    def kind(self) -> str:
        """Its first class; empty for a bare vector or list."""
        if self.node.info.type is RObjectType.CLO:
            return "function"
        return next(iter(self.attribute("class")), "")

    def labels(self) -> list[list[str]]:
        """The names along each dimension of an array; none where it has none."""
        names = self.attributes().get("dimnames")
        dimensions = names.items() if names else []
        return [[] if labels.node.value is None else labels.texts() for labels in dimensions]

    def named_numbers(self) -> dict[str, float]:
        return dict(zip(self.attribute("names"), self.array().tolist(), strict=False))

    @property
    def is_text(self) -> bool:
        return "levels" in self.attributes() or isinstance(self._vector(), list)

    def _vector(self) -> Any:
        if self.node.info.type is not RObjectType.ALTREP:
            return self.node.value
        form, state, _ = self.node.value
        if not _symbol(form.value[0]).startswith("compact"):
            return Value.of(state.value[0])._vector()
        length, first, step = state.value
        require_within("cells", int(length))
        return first + step * np.arange(int(length), dtype=np.asarray(first).dtype)


def members_at(members: dict[str, Value], *path: str) -> dict[str, Value]:
    """Those of a nested list, such as ``fit$obj$env``; none if it is absent."""
    for name in path:
        members = members[name].entries() if name in members else {}
    return members


def read_r_objects(path: Path, log: Log) -> dict[str, Value]:
    """The objects of an .RData file by name; the one object of an .rds file is named ''."""
    raw = read_bytes(path, log)
    limit = sys.getrecursionlimit()
    # R's lists of pairs nest one level for each member.
    sys.setrecursionlimit(max(limit, _DEPTH))
    try:
        content = unpacked(raw, path)
        named = content.startswith(b"RD")
        content = content[5:] if named else content
        if not content.startswith(b"X\n"):
            raise refusal("not-an-r-file", path)
        top = _parsed(content)
        return top.entries() if named else {"": top}
    except InputError as error:
        raise InputError(error.cause, path) from None
    except DAMAGE:
        raise refusal("r-file-damaged", path) from None
    finally:
        sys.setrecursionlimit(limit)


@lru_cache(maxsize=4)
def _parsed(content: bytes) -> Value:
    """Kept for a while, since the data and the settings of a run come from the same files."""
    parser = _Parser(memoryview(content)[2:], expand_altrep=False, altrep_constructor_dict={})
    with warnings.catch_warnings(action="ignore"):
        return Value.of(parser.parse_all().object)


def _pairs(chain: Any) -> Iterator[tuple[str, Value]]:
    while chain.info.type is RObjectType.LIST:
        item, rest = chain.value
        if chain.tag is not None:
            yield _symbol(chain.tag), Value.of(item)
        chain = rest


def _symbol(node: Any) -> str:
    return _decoded((Value.of(node).node.value.value,))[0]


@lru_cache(maxsize=4096)
def _decoded(texts: tuple[bytes, ...]) -> list[str]:
    """The texts of one vector are judged together, since one word says little of its encoding."""
    encoding = encoding_of(b"\n".join((b"", *texts)))  # At the very start, 'BMS' marks a bitmap.
    return [unicodedata.normalize("NFC", text.decode(encoding)) for text in texts]


class _Parser(ParserXDR):  # type: ignore[misc]
    """The parser of `rdata`, taught to step over the compiled code that every real fit holds.

    Its public functions refuse weak references and raw vectors, and so every fit made with TMB.
    """

    objects = 0

    def _parse_vector_value(self, *arguments: Any, **keywords: Any) -> Any:
        require_within("objects in an R file", self.objects + self.parse_int())
        self.file.seek(-4, io.SEEK_CUR)
        return super()._parse_vector_value(*arguments, **keywords)

    def parse_int(self) -> int:
        return int(struct.unpack(">i", self.file.read(4))[0])

    def parse_R_object(self, references: Any = None, *_: Any, **__: Any) -> Any:
        references = [] if references is None else references
        self.objects += 1
        require_within("objects in an R file", self.objects)
        flags = self.parse_int()
        kind = flags & 0xFF
        if kind == _BYTECODE:
            self.parse_int()
            self._skip_code(references)
        elif kind == _RAW:
            self.file.read(max(self.parse_int(), 0))
        elif kind == _WEAK_REFERENCE:
            references.append(_NOTHING)
        elif kind in _NAMED_ELSEWHERE:
            self.parse_int()
            self._parse_vector_value(references)
            references.append(_NOTHING)
        elif kind not in _CONSTANTS:
            self.file.seek(-4, io.SEEK_CUR)
            return super().parse_R_object(references)
        if flags & _HAS_ATTRIBUTES:
            self.parse_R_object(references)
        return _NOTHING

    def _skip_code(self, references: list[Any]) -> None:
        self.parse_R_object(references)
        for _ in range(self.parse_int()):
            kind = self.parse_int()
            if kind == _BYTECODE:
                self._skip_code(references)
            else:
                self._skip_call(kind, references)

    def _skip_call(self, kind: int, references: list[Any]) -> None:
        while kind in (_REPEATED, *_CALLS, *_CALLS_WITH_ATTRIBUTES):
            if kind == _REPEATED:
                self.parse_int()
                kind = self.parse_int()
            if kind in _CALLS_WITH_ATTRIBUTES:
                self.parse_R_object(references)
            self.parse_R_object(references)
            self._skip_call(self.parse_int(), references)
            kind = self.parse_int()
        if kind == _REPEAT:
            self.parse_int()
        else:
            self.parse_R_object(references)
