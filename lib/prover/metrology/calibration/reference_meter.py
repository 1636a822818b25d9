"""A tank filled through a meter that was proved before and after (ISO 8222 9.5)."""

from prover.errors import InputError, under
from prover.metrology import fixed, proving, units
from prover.metrology.calibration import vessels
from prover.metrology.fixed import div, mul

TYPE_CHECKING = False
if TYPE_CHECKING:
    from prover.metrology.calibration.vessels import Table

_FACTORS = fixed.constants("0.9 1.1")


def meter_factors(setup: "Table", when: str) -> "list[int]":
    """The factors of the runs "before" or "after" against the reference tank, or the one stated."""
    meter, key = setup.get("meter", {}), "factor_" + when
    if key in meter:
        return [units.within(key, units.read(meter, key, ""), _FACTORS, "")]
    results = [
        under("%s %d: " % (when, i + 1), _prove, setup, "reference_tank", run)
        for i, run in enumerate(setup.get(when, ()))
        if run.get("status", "counted") == "counted"
    ]
    return [fixed.parse(result["meter_factor"]) for result in results]


def meter_factor(setup: "Table") -> int:
    """9.5.4 k): the mean of the two provings' factors."""
    provings = [meter_factors(setup, when) for when in ("before", "after")]
    if not provings[0]:
        raise InputError("the meter's proving is missing; give [[before]] or meter.factor_before")
    return fixed.mean([fixed.mean(factors) for factors in provings if factors])


def compute_run(setup: "Table", readings: "Table") -> "Table":
    """(16), dividing by the tank's Cts as (9) does and with Cpl as (A.10) defines it."""
    factor = meter_factor(setup)
    proved = _prove(setup, "tank", readings)
    terms = {
        name: fixed.parse(proved[name])
        for name in ("tank_temperature", "cts", "ctl_tank", "ctl_meter", "cpl_meter")
    }
    metered = fixed.parse(proved["meter_volume"])
    at_base = mul(mul(factor, metered), mul(terms["ctl_meter"], terms["cpl_meter"]))
    measured = div(at_base, mul(terms["cts"], terms["ctl_tank"]))
    volumes = vessels.at_zero_mark(setup["tank"], readings, measured)
    volumes.update(meter_volume=metered, measured_volume=measured)
    terms["meter_factor"] = factor
    return vessels.written(setup, volumes, terms)


def _prove(setup: "Table", tank: str, readings: "Table") -> "dict[str, str]":
    against = {
        "method": "iso-8222",
        "volume_unit": "L",
        "tank": setup.get(tank, {}),
        "liquid": setup.get("liquid", vessels.WATER),
        "meter": setup.get("meter", {}),
    }
    return proving.compute_run(against, readings)
