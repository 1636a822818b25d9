"""The core's integers beside the two alternatives: a decimal library, and the boards' floats."""

import math
import random
import struct
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory

import mpy_cross

from prover.metrology.proving import compute_run
from tests.bench import runtime
from tests.bench.device import diesel

_UDECIMAL = Path(__file__).parents[2] / "build/udecimal/jepler_udecimal/__init__.py"
# It was written for CircuitPython, whose integers have bit_length.
_ADAPTATIONS = {
    'sys.implementation.name == "circuitpython"': 'sys.implementation.name == "micropython"',
    "int.bit_length": "lambda n: n and len(bin(abs(n))) - 2",
}


def speed(rounds=40, heap="320K"):
    source = _UDECIMAL.read_text(encoding="utf-8")
    for old, new in _ADAPTATIONS.items():
        assert old in source, old
        source = source.replace(old, new)
    with TemporaryDirectory() as folder:
        Path(folder, "adapted.py").write_text(source, encoding="utf-8")
        mpy_cross.run("-o", "jepler_udecimal.mpy", "adapted.py", cwd=folder).wait()
        found = runtime.measure("race", heap=heap, paths=[folder], rounds=rounds)
    ours, theirs = map(Decimal, found["results"])
    assert abs(ours - theirs) < Decimal("1e-18"), found["results"]
    core_us, udecimal_us = map(min, zip(*found["times"], strict=True))
    return {
        "speedup_vs_udecimal": round(udecimal_us / core_us, 1),
        "meter_factor_us": {"core": core_us, "udecimal": udecimal_us},
    }


def _rounding(operation):
    return lambda *operands: _Single(operation(*(float(_Single(each)) for each in operands)))


class _Single(float):
    """IEEE 754 single precision: each operand and each result is rounded to it."""

    def __new__(cls, value):
        return super().__new__(cls, *struct.unpack("f", struct.pack("f", float(value))))

    __add__ = __radd__ = _rounding(float.__add__)
    __mul__ = __rmul__ = _rounding(float.__mul__)
    __sub__, __rsub__ = _rounding(float.__sub__), _rounding(float.__rsub__)
    __truediv__, __rtruediv__ = _rounding(float.__truediv__), _rounding(float.__rtruediv__)
    __neg__ = _rounding(float.__neg__)
    exp = _rounding(math.exp)


def _seeded_run(chance, register):
    t, start = chance.uniform(0, 35), round(chance.uniform(0, register), 1)
    t1, t2, t_meter = (t + chance.uniform(-0.3, 0.3) for _ in range(3))
    return (
        f"{chance.uniform(840, 870):.1f} 1000.12 51.8e-6 {chance.uniform(-5, 5):.1f}"
        f" {t1:.2f} {t2:.2f} {start:.1f} {start + chance.uniform(995, 1005):.1f}"
        f" {t_meter:.2f} {chance.randrange(500)}"
    )


def _percent_changed(formulas, register, count):
    chance, changed = random.Random(1), dict.fromkeys((4, 5, 6), 0)
    for _ in range(count):
        figures = _seeded_run(chance, register)
        exact = Decimal(compute_run(*diesel.as_the_core_takes_them(figures))["meter_factor"])
        found = Decimal(formulas.meter_factor(figures))
        for places in changed:
            changed[places] += round(exact, places) != round(found, places)
    return {f"{places}_decimals": 100 * each / count for places, each in changed.items()}


def single_precision(count=2000):
    """Double precision is the control: through the same formulas it must change nothing."""
    assert not any(_percent_changed(diesel.Diesel(float, math.exp), 1e6, count // 10).values())
    formulas = diesel.Diesel(_Single, _Single.exp)
    return {
        "float32_changed_percent": {
            "register_from_zero": _percent_changed(formulas, 0, count),
            "six_digit_register": _percent_changed(formulas, 1e6, count),
        }
    }
