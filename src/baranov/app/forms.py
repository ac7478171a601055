"""Forms made from the classes of settings, and settings read back from them.

A setting is worded by the message ``setting.SECTION.NAME`` or ``setting.NAME`` of any ``ru.po``,
as ``label | help``. One without a message shows its field's title and description.
"""

import json
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from baranov import messages as msg
from baranov.data.settings import Options, Settings
from baranov.errors import refusal
from baranov.language import Language, Translator
from baranov.messages.catalogue import russian

Key = tuple[str, ...]
Names = Mapping[str, Sequence[str]]
"""The names in the data by which a setting such as ``fleets`` is a table of groups."""

_NUMBER = re.compile(r"[-+]?(\d{1,3}(\s\d{3})+|\d*)([.,]\d+)?([eE][-+]?\d+)?")


@dataclass(frozen=True)
class Field:
    """One box or list. ``key`` starts with its section, and an empty ``text`` is the default."""

    key: Key
    label: str
    help: str
    text: str
    default: str
    choices: Mapping[str, str]
    kinds: tuple[Any, ...]

    @property
    def name(self) -> str:
        return json.dumps(self.key)

    @property
    def setting(self) -> str:
        """As a settings file and an error name it."""
        return ".".join(self.key[1:])


@dataclass(frozen=True)
class Group:
    title: str
    fields: list[Field] = field(default_factory=list)
    groups: list["Group"] = field(default_factory=list)

    def all(self) -> Iterator[Field]:
        yield from self.fields
        for group in self.groups:
            yield from group.all()

    def without(self, settings: Sequence[str]) -> "Group":
        fields = [field for field in self.fields if field.setting not in settings]
        return Group(self.title, fields, [group.without(settings) for group in self.groups])


@dataclass(frozen=True)
class Form:
    """The form of one section, filled in with ``values`` as a settings file would hold them.

    ``leading`` names the settings that are shown first, and are not folded away.
    """

    section: str
    kind: type[Options]
    values: Mapping[str, Any]
    t: Translator
    names: Names = field(default_factory=dict)
    leading: Sequence[str] = ()

    def first(self) -> list[Field]:
        by_name = {field.setting: field for field in self.group().all()}
        return [by_name[name] for name in self.leading if name in by_name]

    def rest(self) -> Group:
        return self.group().without(self.leading)

    def group(self) -> Group:
        return self._group("", self.kind, (self.section,), (), self.values)

    def read(self, posted: Mapping[str, str]) -> dict[str, Any]:
        """``values`` with what was changed in the form, checked."""
        values: dict[str, Any] = json.loads(json.dumps(self.values))
        for box in self.group().all():
            text = posted.get(box.name, box.text).strip()
            if text != box.text:
                _put(values, box.key[1:], _value(text, box, self.t) if text else None)
        self.kind.parse(values)
        return values

    def _group(self, title: str, kind: type[Options], key: Key, plain: Key, values: Any) -> Group:
        """``plain`` is the key without its section and the names of fleets."""
        group, values = Group(title), values if isinstance(values, Mapping) else {}
        # What every model has, such as the seed, matters least.
        for name in sorted(kind.model_fields, key=lambda name: name in Settings.model_fields):
            info = kind.model_fields[name]
            field_key, words, value = (*key, name), (*plain, name), values.get(name)
            label, help = self._wording(words, info, kind)
            kinds = tuple(_alternatives(info.annotation))
            held = get_args(kinds[0])[-1] if get_origin(kinds[0]) is dict else None
            if _is_group(info.annotation):
                group.groups.append(self._group(label, kinds[0], field_key, words, value))
            elif name in self.names and _is_group(held):
                for member in self.names[name]:
                    given = value.get(member) if isinstance(value, Mapping) else None
                    title = f"{label}: {member}"
                    inner = self._group(title, held, (*field_key, member), words, given)  # type: ignore[arg-type]
                    group.groups.append(inner)
            else:
                choices, text = self._choices(kinds), text_of(value)
                default = "" if info.is_required() else text_of(_default(info))
                if choices and text not in ("", *choices):
                    choices[text] = text
                shown = choices.get(default, default)
                group.fields.append(Field(field_key, label, help, text, shown, choices, kinds))
        return group

    def _choices(self, kinds: tuple[Any, ...]) -> dict[str, str]:
        """None if anything else may be typed."""
        choices: dict[str, str] = {}
        for kind in kinds:
            if kind is bool:
                choices |= {"true": self.t("yes"), "false": self.t("no")}
            elif get_origin(kind) is Literal or (isinstance(kind, type) and issubclass(kind, Enum)):
                for value in map(str, get_args(kind) or kind):
                    choices[value] = worded(("choice", value), self.t) or value
            else:
                return {}
        return choices

    def _wording(self, key: Key, info: FieldInfo, kind: type) -> tuple[str, str]:
        keys = [(self.section, *key), key]
        if text := next(
            filter(None, (worded(("setting", *candidate), self.t) for candidate in keys)), ""
        ):
            label, _, help = text.partition(" | ")
            return label, help
        documented = re.search(rf"^ *{key[-1]}: (.+(\n {{12}}.+)*)", kind.__doc__ or "", re.M)
        help = info.description or (" ".join(documented[1].split()) if documented else "")
        label = info.title or key[-1].replace("_", " ").capitalize()
        return self.t.label(label), help and self.t.label(help).replace("``", "")


def worded(key: Key, t: Translator) -> str:
    """The message of this dotted code; empty if there is none."""
    code = ".".join(key)
    return str(t.message(msg.note(code))) if (code, "") in russian() else ""


def text_of(value: Any) -> str:
    """As it is typed in a box: TOML, but with bare words, and nothing for an empty list."""
    if isinstance(value, str):
        return str(value)
    return "" if value in (None, [], ()) else _toml(value)


def without_nulls(value: Any) -> Any:
    """As TOML can hold it: a key without a value is left out, and a gap in a list is a dash."""
    if isinstance(value, Mapping):
        return {str(key): without_nulls(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return ["-" if item is None else without_nulls(item) for item in value]
    return value


def number_in(text: str, name: str, t: Translator) -> float | int | None:
    """A number as it is typed in either language; None if the text is not one."""
    if not _NUMBER.fullmatch(text) or not re.match(r"[-+]?[.,]?\d", text):
        return None
    if t.language is Language.ENGLISH and "," in text:
        raise refusal("typed-comma", name=name, text=text)
    plain = "".join(text.split()).replace(",", ".")
    return int(plain) if plain.lstrip("+-").isdecimal() else float(plain)


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_toml(str(k))} = {_toml(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return json.dumps(value, ensure_ascii=False, default=str)


def _value(text: str, field: Field, t: Translator) -> Any:
    """Text that is no value is passed on, for the settings to accept or to refuse by name."""
    if field.kinds == (str,):
        return text
    is_list = not {int, float} & set(field.kinds) and any(map(_is_open_list, field.kinds))
    if (is_list or ";" in text) and not text.startswith(("[", "{")):
        items = [item.strip() for item in text.split(";")]
        numbers = [number_in(item, field.setting, t) for item in items]
        if ";" in text or numbers[0] is not None:
            return [item if n is None else n for item, n in zip(items, numbers, strict=True)]
    if (number := number_in(text, field.setting, t)) is not None:
        return number
    try:
        return json.loads(json.dumps(tomllib.loads(f"value = {text}")["value"]))
    except (tomllib.TOMLDecodeError, TypeError):
        return text


def _is_open_list(kind: Any) -> bool:
    return get_origin(kind) is list or ... in get_args(kind)


def _put(values: dict[str, Any], key: Key, value: Any) -> None:
    """None takes the setting out, and with it any group that is left empty."""
    if len(key) > 1:
        inner = values[key[0]] if isinstance(values.get(key[0]), dict) else {}
        _put(inner, key[1:], value)
        value = inner or None
    if value is None:
        values.pop(key[0], None)
    else:
        values[key[0]] = value


def _default(info: FieldInfo) -> Any:
    default = info.get_default(call_default_factory=True)
    return (
        default.model_dump() if isinstance(default, Options) else None if default == {} else default
    )


def _is_group(kind: Any) -> bool:
    return isinstance(kind, type) and get_origin(kind) is None and issubclass(kind, Options)


def _alternatives(kind: Any) -> Iterator[Any]:
    """The types that a setting takes. A function cannot be typed into a page."""
    origin = get_origin(kind)
    if origin in (Union, UnionType, Annotated):
        for inner in get_args(kind)[: 1 if origin is Annotated else None]:
            yield from _alternatives(inner)
    elif kind is not NoneType and getattr(origin, "__name__", "") != "Callable":
        yield kind
