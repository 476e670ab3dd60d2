"""How anything is stored: under literal keys, with a version, and with upgrades from every older version.

docs/stored-formats.md lists the formats.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from inspect import signature
from operator import itemgetter
from typing import Any, Generic, TypeVar

from django.utils.translation import gettext as _

from analysis.engine.text import gettext_noop
from teams.common.errors import RefusedError

T = TypeVar("T")

_NEWER = gettext_noop(
    "These results were stored by a newer fmeaweb: they have format version %(theirs)s, and this "
    "installation reads up to %(ours)d. Upgrade it to read them."
)


class NewerFormatError(RefusedError):
    pass


@dataclass
class Format:
    """`upgrades[0]` turns what version 1 stored into what version 2 stores, and so on."""

    upgrades: list[Callable[[Any], Any]] = field(default_factory=list)
    refusal: str = _NEWER

    @property
    def version(self) -> int:
        return len(self.upgrades) + 1

    def upgraded(self, stored: Any, version: Any) -> Any:
        if type(version) is not int or version < 1:
            raise ValueError(_("a whole number is expected"))
        if version > self.version:
            raise NewerFormatError(_(self.refusal) % {"theirs": str(version)[:20], "ours": self.version})
        for upgrade in self.upgrades[version - 1 :]:
            stored = upgrade(stored)
        return stored


@dataclass(frozen=True)
class Codec(Generic[T]):
    """To JSON's values and back."""

    encode: Callable[[T], Any]
    decode: Callable[..., T]


def record(kind: Callable[..., T], keys: str, /, **inner: Codec[Any]) -> Codec[T]:
    """An object with these keys, each as `key`, or as `key=attribute` where Python calls it otherwise.

    `inner` has the codec of each key whose value is not plain. `decode` takes by name what is not stored.
    """
    names = [(each.partition("=")[0], each.rpartition("=")[2]) for each in keys.split()]
    nested = [(key, dict(names)[key], codec) for key, codec in inner.items()]

    def encode(value: T) -> dict[str, Any]:
        stored = {key: getattr(value, attribute) for key, attribute in names}
        return stored | {key: codec.encode(stored[key]) for key, _attribute, codec in nested}

    def decode(stored: dict[str, Any], /, **values: Any) -> T:
        for key, attribute in names:
            values[attribute] = stored[key]
        for key, attribute, codec in nested:
            values[attribute] = codec.decode(stored[key])
        return kind(**values)

    key_of, arguments = {attribute: key for key, attribute in names}, signature(kind).parameters
    if not nested and len(names) > 1 and key_of.keys() == arguments.keys():
        # Plain records come by the ten thousand, and are made much sooner by position.
        in_order = itemgetter(*(key_of[name] for name in arguments))
        return Codec(encode, lambda stored: kind(*in_order(stored)))
    return Codec(encode, decode)


def list_of(codec: Codec[T]) -> Codec[list[T]]:
    return Codec(lambda items: [*map(codec.encode, items)], lambda items: [*map(codec.decode, items)])


def dict_of(codec: Codec[T]) -> Codec[dict[str, T]]:
    return Codec(
        lambda items: {key: codec.encode(item) for key, item in items.items()},
        lambda items: {key: codec.decode(item) for key, item in items.items()},
    )


def optional(codec: Codec[T]) -> Codec[T | None]:
    return Codec(
        lambda value: None if value is None else codec.encode(value),
        lambda value: None if value is None else codec.decode(value),
    )


def versioned(format: Format, codec: Codec[T]) -> Codec[T | None]:
    """For JSON that is stored by itself, or is null. Version 1 is bare, and later ones say which they are."""

    def encode(value: T) -> Any:
        stored = codec.encode(value)
        return stored if format.version == 1 else {"version": format.version, "value": stored}

    def decode(stored: Any) -> T:
        if not (isinstance(stored, dict) and "version" in stored):
            stored = {"version": 1, "value": stored}
        return codec.decode(format.upgraded(stored.get("value"), stored["version"]))

    return optional(Codec(encode, decode))


TUPLE: Codec[tuple[Any, ...]] = Codec(list, tuple)
