"""Seeded cases over every formula, written in the Python that all three interpreters share."""

from prover.errors import InputError
from prover.metrology import (
    air,
    fixed,
    liquids,
    materials,
    proving,
    pt100,
    saline,
    verdict,
    viscosity,
    water,
)

_state = [0]


def _draw(low, high):
    """A number of three decimals, from a generator that no interpreter supplies."""
    _state[0] = (_state[0] * 6364136223846793005 + 1442695040888963407) % 2**64
    return (low * 1000 + (_state[0] >> 20) % ((high - low) * 1000)) * (fixed.ONE // 1000)


def _choose(choices):
    return choices[_draw(0, len(choices)) // fixed.ONE]


def _quantity(low, high, unit):
    return fixed.text(_draw(low, high)) + unit


def _liquid():
    kind = _choose(liquids.KINDS)
    liquid = {"kind": kind, "base_temperature": _choose(("15 degC", "20 degC", "60 degF"))}
    if kind in ("special", "linear"):
        liquid["cubical_expansion"] = _quantity(230, 930, "e-6 /degF")
    if kind == "water":
        liquid["salinity"] = _choose(("0 g/kg", _quantity(0, 120, " g/kg")))
    elif _choose((0, 1)):
        liquid["base_density"] = _quantity(5, 65, " degAPI")
    else:
        liquid["observed_density"] = _quantity(700, 1000, " kg/m3")
        liquid["observed_temperature"] = _quantity(-20, 200, " degF")
    return liquid


def _proving():
    setup = {
        "method": _choose(proving.METHODS),
        "volume_unit": _choose(("L", "gal", "m3", "bbl")),
        "tank": {"volume": "500 gal", "reference_temperature": "60 degF", "material": "brass"},
        "liquid": _liquid(),
        "meter": {"compensated": _choose((False, False, True))},
        "limits": {"preset": "class-0.5-b"},
    }
    readings = {
        "scale_reading": _quantity(-900, 900, " in3"),
        "tank_temperatures": [_quantity(4, 50, " degC"), _quantity(40, 120, " degF")],
        "meter_start": "0 L",
        "meter_end": _quantity(1880, 1900, " L"),
        "meter_temperature": _quantity(4, 50, " degC"),
        "meter_pressure": _quantity(-5, 900, " psi"),
        "pulses": 2**31 + _draw(0, 1000) // fixed.ONE,
        "flow_time": _quantity(30, 300, " s"),
    }
    result = proving.compute_run(setup, readings)
    judged = verdict.judge(setup, [{"status": "counted", "readings": readings, "result": result}])
    names = [warning["name"] for warning in judged["warnings"]]
    return " ".join([result[key] for key in sorted(result)] + [judged["verdict"]] + names)


_CASES = (
    _proving,
    _proving,
    lambda: fixed.exp(_draw(-30, 30)),
    lambda: fixed.ln(_draw(0, 9000)) + fixed.sqrt(_draw(0, 9000)),
    lambda: fixed.significant(fixed.div(_draw(-99, 99), _draw(-9, -1)), 5),
    lambda: fixed.rounded(_draw(-99, 99), 2),
    lambda: water.density(_draw(0, 45), _choose(water.FORMULAS), _choose((False, True))),
    lambda: viscosity.of_water(_draw(0, 110), _draw(0, 150)),
    lambda: saline.ctl15(_draw(5, 90), saline.salinity_from(_draw(1000, 1090) // 1000)),
    lambda: air.density(_draw(15, 27), _draw(60, 110), _draw(0, 100)),
    lambda: air.buoyancy(air.simple_density(_draw(10, 30), _draw(90, 110), 0), _draw(700, 1100)),
    lambda: pt100.temperature(_draw(18, 391), 100 * fixed.ONE),
    lambda: materials.cps(_draw(0, 900), _draw(99, 999), _draw(10**8, 10**9), _draw(5, 30)),
)


def lines(first, last):
    for seed in range(first, last):
        _state[0] = (seed + 1) * 0x9E3779B97F4A7C15
        try:
            result = _CASES[seed % len(_CASES)]()
        except InputError as error:
            result = "refused: " + str(error)
        yield result if isinstance(result, str) else fixed.text(result)
