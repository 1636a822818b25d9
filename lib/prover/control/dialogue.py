"""Questions put to the operator through the 4x4 keypad.

# enters, * is the decimal point, A changes the sign or shows the next choice, B goes back.
"""

from prover.metrology import fixed, units

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from prover.control.sequence import Sequence

_MAX_CHARACTERS = 12
_US_UNITS = {"temperature": "degF", "pressure": "psi", "density": "degAPI", "volume": "gal"}
_METRIC_UNITS = {"temperature": "degC", "pressure": "kPa", "density": "kg/m3", "volume": "L"}


def panel_unit(sequence: "Sequence", kind: str) -> str:
    return (_US_UNITS if sequence.tank["panel"]["units"] == "us" else _METRIC_UNITS)[kind]


def shown(sequence: "Sequence", value: int, kind: str, places: int) -> str:
    return units.text(value, kind, panel_unit(sequence, kind), places)


def key_among(sequence: "Sequence", keys: str) -> "Generator[None, None, str]":
    while True:
        yield
        key = sequence.signals.key
        if key and key in keys:
            return key


def pick(sequence: "Sequence", question: str, names: "list[str]") -> "Generator[None, None, int]":
    index = 0
    while True:
        place = "%s %d/%d" % (question, index + 1, len(names))
        sequence.show(place, names[index], "#=pick A=next B=back")
        key = yield from key_among(sequence, "#AB")
        if key == "#":
            return index
        index = (index + (1 if key == "A" else -1)) % len(names)


def type_number(
    sequence: "Sequence", label: str, unit: str, offered: str = ""
) -> "Generator[None, None, str]":
    """A decimal as typed. # alone accepts the offered one; a digit replaces it."""
    entry, untouched = offered, bool(offered)
    while True:
        sequence.show(label, (entry + "_ " + unit).strip(), "#=ok *=. A=+/- B=del")
        key = yield from key_among(sequence, "0123456789*#AB")
        if key == "#":
            if entry.strip("-."):
                return _tidy(entry)
            sequence.tell("Type a number first")
        else:
            entry = _edit("" if untouched and key not in "AB" else entry, key)
            untouched = False


def ask_quantity(
    sequence: "Sequence",
    label: str,
    kind: str,
    usual: "tuple[int, int]",
    offered: "str | None" = None,
    unit: str = "",
) -> "Generator[None, None, str]":
    """A quantity with its unit. One outside the usual range (in base units) is queried."""
    unit = unit or panel_unit(sequence, kind)
    number = offered.split(" ")[0] if offered and offered.endswith(" " + unit) else ""
    while True:
        number = yield from type_number(sequence, label, unit, number)
        quantity = number + " " + unit
        # Compared as typed, because some impossible numbers have no value in base units.
        low, high = sorted(units.convert(bound, kind, unit) for bound in usual)
        if low <= fixed.parse(number) <= high:
            return quantity
        sequence.show("Unusual. Look again:", quantity, "#=keep B=correct")
        if (yield from key_among(sequence, "#B")) == "#":
            return quantity


def _edit(entry: str, key: str) -> str:
    if key == "B":
        return entry[:-1]
    if key == "A":
        return entry[1:] if entry[:1] == "-" else "-" + entry
    if len(entry) >= _MAX_CHARACTERS or (key == "*" and "." in entry):
        return entry
    return entry + ("." if key == "*" else key)


def _tidy(entry: str) -> str:
    whole, _, decimals = entry.lstrip("-").partition(".")
    sign = "-" if entry[0] == "-" else ""
    return sign + (whole.lstrip("0") or "0") + ("." + decimals if decimals else "")
