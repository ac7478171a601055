"""Forms made from the classes of settings, and settings read back from them.

A setting is worded by the message ``setting.SECTION.NAME`` or ``setting.NAME`` of any ``ru.po``,
as ``label | help``. One without a message shows its field's title and description.
"""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, cast, get_args, get_origin

from pydantic import ValidationError
from pydantic.fields import FieldInfo

from baranov import messages as msg
from baranov.app.typed import meanings
from baranov.data.settings import Options, Settings
from baranov.errors import InputError, refusal
from baranov.language import Translator
from baranov.messages import Message
from baranov.messages.catalogue import russian

Key = tuple[str, ...]
Names = Mapping[str, Sequence[str]]
"""The names in the data by which a setting such as ``fleets`` is a table of groups."""


@dataclass(frozen=True, eq=False)
class Field:
    """One box or list. ``key`` starts with its section, and an empty ``text`` is the default.

    Attributes:
        owner: The group of settings that it is directly in.
        code: That of its wording, by which a message names it.
    """

    key: Key
    label: str
    help: str
    text: str
    default: str
    choices: Mapping[str, str]
    kinds: tuple[Any, ...]
    owner: type[Options]
    code: str
    is_needed: bool

    @property
    def name(self) -> str:
        return json.dumps(self.key)

    @property
    def shown(self) -> str:
        """Its value in words."""
        return self.choices.get(self.text, self.text)

    @property
    def setting(self) -> str:
        """As a settings file and an error name it."""
        return ".".join(self.key[1:])


class Mistyped(InputError):
    """``boxes`` has what is wrong at each box, by its name."""

    def __init__(self, faults: Mapping[Field, Message], others: Sequence[Message] = ()) -> None:
        self.faults, self.others = faults, others
        self.boxes = {box.name: cause for box, cause in faults.items()}
        first = {cause: box for box, cause in reversed(list(faults.items()))}
        named = [
            msg.note("box-fault", label=box.label, cause=cause) for cause, box in first.items()
        ]
        super().__init__(msg.listed([*reversed(named), *others], "; "))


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

    ``leading`` names the settings that are shown first, and are not folded away. Those in
    ``needed`` must be filled in.
    """

    section: str
    kind: type[Options]
    values: Mapping[str, Any]
    t: Translator
    names: Names = field(default_factory=dict)
    leading: Sequence[str] = ()
    needed: Sequence[str] = ()

    def first(self) -> list[Field]:
        """Outside its group a label takes the group's title, but for a reference point's."""
        whole = self.group()
        by_name = {box.setting: box for box in whole.all()}
        for inner in whole.groups:
            titled = (box for box in inner.all() if box.key[1] != "points")
            by_name |= {b.setting: replace(b, label=f"{inner.title}. {b.label}") for b in titled}
        return [by_name[name] for name in self.leading if name in by_name]

    def rest(self) -> Group:
        return self.group().without(self.leading)

    def group(self) -> Group:
        return self._group("", self.kind, (self.section,), (), self.values)

    def read(self, posted: Mapping[str, str]) -> dict[str, Any]:
        """``values`` with what was changed in the form, checked. A fault raises `Mistyped`."""
        values: dict[str, Any] = json.loads(json.dumps(self.values))
        faults: dict[str, Message] = {}
        filled, boxes = [], list(self.group().all())
        for box in boxes:
            text = posted.get(box.name, box.text).strip()
            filled += [box] * bool(text)
            try:
                if not text and box.setting in self.needed:
                    raise refusal("box-needed")
                if text != box.text:
                    _put(values, box.key[1:], _value(text, box, self.t) if text else None)
            except InputError as error:
                faults[box.name] = error.cause
        others = []
        try:
            self.kind.parse(values)
        except InputError as error:
            for fault in cast("tuple[Message, ...]", error.cause.arguments["items"]):
                faults = (found := _at_fault(fault, filled)) | faults
                others += [] if found else [fault]
        if faults or others:
            raise Mistyped({box: faults[box.name] for box in boxes if box.name in faults}, others)
        return values

    def _group(self, title: str, kind: type[Options], key: Key, plain: Key, values: Any) -> Group:
        """``plain`` is the key without its section and the names of fleets."""
        group, values = Group(title), values if isinstance(values, Mapping) else {}
        # What every model has, such as the seed, matters least.
        for name in sorted(kind.model_fields, key=lambda name: name in Settings.model_fields):
            info = kind.model_fields[name]
            field_key, words, value = (*key, name), (*plain, name), values.get(name)
            code, label, help = self._wording(words, info, kind)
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
                is_needed = ".".join(field_key[1:]) in self.needed
                box = Field(
                    field_key, label, help, text, shown, choices, kinds, kind, code, is_needed
                )
                group.fields.append(box)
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

    def _wording(self, key: Key, info: FieldInfo, kind: type) -> tuple[str, str, str]:
        """Its code, label and help."""
        for code in (("setting", self.section, *key), ("setting", *key)):
            if text := worded(code, self.t):
                label, _, help = text.partition(" | ")
                return ".".join(code), label, help
        documented = re.search(rf"^ *{key[-1]}: (.+(\n {{12}}.+)*)", kind.__doc__ or "", re.M)
        help = info.description or (" ".join(documented[1].split()) if documented else "")
        label = info.title or key[-1].replace("_", " ").capitalize()
        return "", self.t.label(label), help and self.t.label(help).replace("``", "")


def read_all(forms: Iterable[Form], posted: Mapping[str, str]) -> dict[str, Any]:
    """By section. The faults of all of them are raised together."""
    sections, errors = {}, []
    for form in forms:
        try:
            sections[form.section] = form.read(posted)
        except Mistyped as error:
            errors.append(error)
    if errors:
        faults = {box: cause for error in errors for box, cause in error.faults.items()}
        raise Mistyped(faults, [other for error in errors for other in error.others])
    return sections


def worded(key: Key, t: Translator) -> str:
    """The message of this dotted code; empty if there is none."""
    code = ".".join(key)
    return str(t.message(msg.note(code))) if (code, "") in russian() else ""


def text_of(value: Any) -> str:
    """As it is typed in a box: TOML, but with bare words, and nothing for an empty list."""
    if isinstance(value, str):
        return str(value)
    if isinstance(value, list | tuple) and len(value) > 1 and all(map(_is_plain, value)):
        return "; ".join(map(text_of, value))
    return "" if value in (None, [], ()) else _toml(value)


def _is_plain(item: Any) -> bool:
    """Whether it needs no quotes in a list."""
    return type(item) in (int, float) or bool(
        type(item) is str and re.fullmatch(r"[^\W\d][\w -]*|\d+-\d+", item)
    )


def without_nulls(value: Any) -> Any:
    """As TOML can hold it: a key without a value is left out, and a gap in a list is a dash."""
    if isinstance(value, Mapping):
        return {str(key): without_nulls(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return ["-" if item is None else without_nulls(item) for item in value]
    return value


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_toml(str(k))} = {_toml(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return json.dumps(value, ensure_ascii=False, default=str)


def _value(text: str, box: Field, t: Translator) -> Any:
    """The first meaning that the setting takes; or else the likeliest, to be refused by name."""
    if box.kinds == (str,):
        return text
    is_list = not {int, float} & set(box.kinds) and any(map(_is_open_list, box.kinds))
    possible = list(meanings(text, is_list, t.language))
    return next((value for value in possible if _takes(box, value)), possible[0])


def _takes(box: Field, value: Any) -> bool:
    try:
        box.owner.model_validate({box.key[-1]: value})
    except ValidationError as error:
        return not any(fault["loc"][:1] == box.key[-1:] for fault in error.errors())
    return True


def _at_fault(fault: Message, boxes: Sequence[Field]) -> dict[str, Message]:
    """A fault of one setting is at its box. One between several is at each that it names."""
    place, cause = "", fault
    if fault.code == "setting-fault":
        place, cause = str(fault.arguments["name"]), cast(Message, fault.arguments["cause"])
    found = [box for box in boxes if f"{place}.".startswith(f"{box.setting}.")]
    within = [box for box in boxes if box.setting.startswith(place)]
    named = [box for box in within if box.key[-1] in re.findall(r"\w+", cause)]
    return {box.name: cause for box in found or named or (within if place else [])}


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


def as_section(settings: Any) -> dict[str, Any]:
    return dict(without_nulls(settings.model_dump(mode="json", exclude_defaults=True)))
