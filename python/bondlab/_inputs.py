"""Turns Python's values into the TOML that the readers take, so that both are checked alike."""

import json
import numbers
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

from ._errors import InputError

Source = str | os.PathLike[str] | Mapping[str, Any]
"""A file or a folder, or the content of a file as a dict."""

_DEEPEST = 16


def _quoted(key: str, text: str) -> str:
    try:
        text.encode()
    except UnicodeEncodeError:
        raise InputError(f"`{key}` is not valid Unicode: {text!r}") from None
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _pair(key: object, value: Any, depth: int) -> str:
    name = str(key)
    bare = name if name.isascii() and name.isidentifier() else _quoted("a key", name)
    return f"{bare} = {literal(name, value, depth)}"


def literal(key: str, value: Any, depth: int = 0) -> str:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if depth > _DEEPEST:
        raise InputError(f"`{key}` is nested too deeply; does it hold itself?")
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if isinstance(value, str | os.PathLike):
        return _quoted(key, os.fsdecode(value))
    if isinstance(value, Mapping):
        return "{ " + ", ".join(_pair(name, entry, depth + 1) for name, entry in value.items()) + " }"
    if isinstance(value, list | tuple | range):
        entries = [literal(key, entry, depth + 1) for entry in value]
        # A line for each WLAN lets an error show the one that is meant.
        is_tall = depth == 0 and any(isinstance(entry, Mapping) for entry in value)
        return "[\n" + ",\n".join(entries) + "\n]" if is_tall else "[" + ", ".join(entries) + "]"
    raise InputError(f"`{key}` cannot be {value!r}: give a number, a name, a list or a dict, or leave it out")


def source(given: Source) -> str | Path:
    """The text of a dict, or else a path."""
    if isinstance(given, Mapping):
        return "".join(_pair(key, value, 0) + "\n" for key, value in given.items())
    if isinstance(given, str | os.PathLike):
        return Path(given)
    raise InputError(f"expected a path or a dict, not {type(given).__name__}")


@runtime_checkable
class Frame(Protocol):
    """A dataframe of Polars or pandas."""

    @property
    def columns(self) -> Any: ...


def csv(frame: Any) -> bytes:
    """An index of pandas counts as a column if it has a name."""
    if hasattr(frame, "write_csv"):
        return str(frame.write_csv()).encode()
    if hasattr(frame, "to_csv"):
        return str(frame.to_csv(index=any(frame.index.names))).encode()
    raise InputError(f"expected a dataframe of Polars or pandas, not {type(frame).__name__}")


def sources(given: Source | Iterable[Source]) -> list[str | Path]:
    if isinstance(given, str | os.PathLike | Mapping) or not isinstance(given, Iterable):
        return [source(given)]
    every = [source(one) for one in given]
    if not every:
        raise InputError("the list of scenarios is empty")
    return every


def changes(settings: Mapping[str, Any]) -> list[str]:
    """Keyword arguments, as `--set` takes them. One that is `None` counts as not given."""
    return [f"{key}={literal(key, value, 1)}" for key, value in settings.items() if value is not None]


def count(key: str, value: Any, least: int = 1, most: int = 4096) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        raise InputError(f"`{key}` cannot be {value!r}: give a whole number from {least} to {most}")
    return int(value)


def threads(jobs: int | None) -> int | None:
    return None if jobs is None else count("jobs", jobs)


def setting(key: str, value: Any) -> float | None:
    """The value of a setting that changes in mid-run: a number, or `None` for "off" or for the "auto" of `mcs`."""
    if key == "mcs" and isinstance(value, str):
        if value != "auto":
            raise InputError(f'`mcs` cannot be {value!r}: give a number or "auto"')
        return None
    return level(key, value)


def level(key: str, value: Any) -> float | None:
    """A number, or `None` for "off"."""
    if value is None or (isinstance(value, str) and value == "off"):
        return None
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"`{key}` cannot be {value!r}: give a number")
    return float(value)


def switch(key: str, value: Any) -> bool:
    """A text is refused, since Python takes "no" for true."""
    if isinstance(value, str):
        raise InputError(f"`{key}` cannot be {value!r}: give True or False")
    return bool(value)
