"""ISO 4267-2 rounds at every step. Here the steps are taken again in Python's own decimals."""

import random
from decimal import ROUND_DOWN, ROUND_HALF_EVEN, Context, Decimal

import pytest

from prover.metrology import proving
from prover.metrology.calibration import water_draw
from tests.metrology import reference

STEEL = {"reference_temperature": "15 degC", "cubical_expansion": "33.3e-6 /degC"}
TABLE_2 = {5: "4.9", 10: "4.8", 15: "4.7", 20: "4.6", 25: "4.5", 30: "4.5", 35: "4.4"}


def places(number, count):
    return number.quantize(Decimal(1).scaleb(-count), ROUND_HALF_EVEN)


def digits(number, count, rounding=ROUND_HALF_EVEN):
    return Context(count, rounding).create_decimal(number)


def reading(chance, low, high):
    return Decimal(chance.randint(low * 100, high * 100)).scaleb(-2)


def cts(t):
    return 1 + Decimal("33.3e-6") * (t - 15)


def test_a_meter_factor():
    liquid = {"kind": "linear", "base_temperature": "15 degC"}
    liquid |= {"cubical_expansion": "1.237e-3 /degC", "compressibility": "1.3e-6 /kPa"}
    setup = {"method": "iso-4267-2", "volume_unit": "L", "liquid": liquid}
    setup["tank"] = STEEL | {"volume": "1200 L"}
    chance = random.Random(4267)
    for _ in range(200):
        scale, meter = reading(chance, -9, 9), reading(chance, 1150, 1250)
        t_tank, t_meter, p = (reading(chance, *span) for span in [(-30, 90), (-30, 90), (0, 5000)])
        ctl_tank, ctl_meter = (1 - Decimal("1.237e-3") * (t - 15) for t in (t_tank, t_meter))
        ccf_tank = places(places(cts(t_tank), 4) * places(ctl_tank, 4), 4)
        ccf_meter = places(places(1 / (1 - Decimal("1.3e-6") * p), 4) * places(ctl_meter, 4), 4)
        factor = places(digits((1200 + scale) * ccf_tank, 5) / digits(meter * ccf_meter, 5), 4)
        readings = {
            "scale_reading": f"{scale} L",
            "tank_temperatures": [f"{t_tank} degC"],
            "meter_start": "0 L",
            "meter_end": f"{meter} L",
            "meter_temperature": f"{t_meter} degC",
            "meter_pressure": f"{p} kPa",
        }
        result = proving.compute_run(setup, readings)
        assert (result["ccf_tank"], result["ccf_meter"]) == (str(ccf_tank), str(ccf_meter))
        assert result["meter_factor"] == str(factor), readings
        assert Decimal(result["error_percent"]) == places(100 / factor - 100, 2), readings


@pytest.mark.parametrize(
    ("rule", "rounding"), [("round", ROUND_HALF_EVEN), ("truncate", ROUND_DOWN)]
)
def test_a_water_draw(rule, rounding):
    """The measure is 100.00 L, so a fill has four digits or five."""
    tube = {"inside_diameter": "300 mm", "wall_thickness": "7 mm", "elastic_modulus": "2e8 kPa"}
    setup = {"method": "iso-4267-2", "volume_unit": "L", "corrected_volumes": rule}
    setup |= {"prover": STEEL | tube, "measure": [STEEL | {"id": "m", "volume": "1.0000e2 L"}]}
    chance = random.Random(4267)
    for _ in range(60):
        t, p = chance.choice(list(TABLE_2)), reading(chance, 0, 9000)
        fills = [(reading(chance, -1, 1), reading(chance, 5, 40)) for _ in range(9)]
        total, combined = 0, []
        for scale, t_fill in fills:
            ctdw = reference.tanaka(reference.N(str(t_fill))) / reference.tanaka(reference.N(t))
            combined.append(places(places(Decimal(str(ctdw)), 6) * places(cts(t_fill), 6), 6))
            total += digits((100 + scale) * combined[-1], 4 if scale < 0 else 5, rounding)
        cps, cpl = 1 + p * 300 / (7 * 200_000_000), 1 / (1 - Decimal(TABLE_2[t] + "e-7") * p)
        ccf = places(places(places(cts(t), 6) * places(cps, 6), 6) * places(cpl, 6), 6)
        readings = {"prover_temperature": f"{t} degC", "prover_pressure": f"{p} kPa"}
        readings["fills"] = [
            {"measure": "m", "scale_reading": f"{scale} L", "temperature": f"{t_fill} degC"}
            for scale, t_fill in fills
        ]
        result = water_draw.compute_run(setup, readings)
        assert [Decimal(fill["ccf"]) for fill in result["fills"]] == combined, readings
        assert (result["ccf"], result["volume"]) == (str(ccf), str(digits(total / ccf, 5)))
