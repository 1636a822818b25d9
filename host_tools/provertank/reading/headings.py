"""Which key of a run a column's heading names, and in what unit."""

import functools
import re
from typing import Any

from provertank.reading.quantities import is_unit
from provertank.reading.values import Key, closest, plain

_BRACKETED_UNIT = re.compile(r"(.*?) ?(?:\[(.*)\]|\((.*)\))( ?\d+)?[ :*]*")
_SHORT_WORDS = {"temp": "temperature", "press": "pressure", "metre": "meter"}
UNNUMBERED = -1  # in a key: the list's next free place


def name_and_unit(heading: str) -> tuple[str, str]:
    """("Meter start", "L") from "Meter start [L]", "Meter start (L)" or "Meter start, L"."""
    heading = plain(heading[:200])
    if match := _BRACKETED_UNIT.fullmatch(heading):
        unit = (match[2] or match[3] or "").strip()
        if not unit.isdigit():
            return match[1] + (match[4] or ""), "" if unit == "-" else unit
    match = re.fullmatch(r"(.+?)(?:,| /| in |(?= ?°)) ?(.+)", heading)
    return (match[1], match[2]) if match and is_unit(match[2]) else (heading, "")


def words(name: str) -> list[str]:
    """Lower case, singular and spelt out, so that "TankTemp1" equals "tank_temperatures 1"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()
    found = re.findall(r"[^\W\d_]+|[0-9]+", spaced)
    return [_SHORT_WORDS.get(word, word).removesuffix("s") for word in found]


_words_of_key = functools.cache(words)


def key_of(heading_words: list[str], shape: Any) -> Key | None:
    """The key that the words spell in a run of this shape, such as ("fills", 0, "temperature")."""
    if shape is None:
        return None if heading_words else ()
    if isinstance(shape, list):
        numbers = [word for word in heading_words[:1] + heading_words[-1:] if word.isdecimal()]
        if not numbers:
            rest = key_of(heading_words, shape[0])
            return None if rest is None else (UNNUMBERED, *rest)
        others = list(heading_words)
        others.remove(numbers[0])
        rest = key_of(others, shape[0])
        return None if rest is None or int(numbers[0]) < 1 else (int(numbers[0]) - 1, *rest)
    for name, part in shape.items():
        own = _words_of_key(name)
        if heading_words[: len(own)] == own:
            rest = key_of(heading_words[len(own) :], part)
            if rest is not None:
                return (name, *rest)
    return None


def advice(name: str, shape: Any) -> str:
    known = _headings(shape, "")
    match = closest(name, known)
    return f"did you mean {match}?" if match else "remove it or use one of " + ", ".join(known)


def _headings(shape: Any, prefix: str) -> list[str]:
    if shape is None:
        return [prefix.strip()]
    if isinstance(shape, list):
        return _headings(shape[0], prefix + " 1")
    return [found for name, part in shape.items() for found in _headings(part, f"{prefix} {name}")]
