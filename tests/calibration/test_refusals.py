"""The core refuses impossible input itself, because the controller has no worksheet reader."""

import pytest

from prover.errors import InputError
from prover.metrology.calibration import gravimetric, neck, reference_meter, transfer, water_draw
from tests.calibration.sheets import look_up, template

CORES = {
    "volume-transfer": transfer,
    "water-draw": water_draw,
    "gravimetric": gravimetric,
    "reference-meter": reference_meter,
    "neck-scale": neck,
}
SYRUP = {"kind": "linear", "cubical_expansion": "4e-4 /degC", "base_temperature": "15 degC"}
MASSES = {"standard_mass": "100 kg", "standard_reading": "100 kg", "vessel_reading": "75 kg"}


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("volume-transfer", {"method": "x"}, "method must be one of iso-8222, euramet-21"),
        ("water-draw", {"method": "x"}, "method must be one of iso-8222, iso-4267-2"),
        ("gravimetric", {"method": "x"}, "method must be one of iso-8222, nist"),
        ("gravimetric", {"air_formula": "x"}, "air_formula must be"),
        ("volume-transfer", {"measure.0.volume": "0 L"}, "volume 0 L .* 0.001 to 1000000 L"),
        ("volume-transfer", {"run.scale_reading": "21 L"}, "21 L .* -20 to 20 L"),
        ("volume-transfer", {"run.added": "-300 L"}, "^volume -99.9"),
        ("volume-transfer", {"run.added": "10.1 L"}, r"give 210\.\d{3} L, over 5 %"),
        ("volume-transfer", {"tank.scale_factor": "3"}, "scale_factor 3 .* 0.5 to 2$"),
        ("water-draw", {"run.prover_pressure": "-1 kPa"}, "give the gauge pressure"),
        ("water-draw", {"run.prover_pressure": "104 bar"}, "10400 kPa is outside"),
        ("gravimetric", {"standard_density": "7.9 kg/m3"}, "2000 to 22000 kg/m3"),
        ("gravimetric", {"run.full": MASSES | {"standard_mass": "0 kg"}}, "must be above zero"),
        ("gravimetric", {"run.full": MASSES | {"standard_reading": "102 kg"}}, "99 to 101 kg"),
        ("gravimetric", {"run.full": MASSES | {"vessel_reading": "750 kg"}}, " 0 to 200 kg"),
        ("gravimetric", {"run.full": MASSES, "run.empty": MASSES}, "must be above the empty"),
        ("gravimetric-b", {"run.full.standard_weights": ["50kg", "5kg"]}, "must be among"),
        ("gravimetric-iso", {"liquid": SYRUP}, "liquid.base_density is missing"),
        ("gravimetric-iso", {"run.weighings.0.empty": "30 kg"}, "full must be above empty"),
        ("reference-meter", {"meter.factor_after": "1.2"}, "factor_after 1.2 .* 0.9 to 1.1$"),
        ("neck-scale", {"run.steps.0.added": "0 L"}, "added must be positive"),
        ("neck-scale", {"run.steps.0.added": "9 L"}, "scale_reading 3 .* 0.5 to 2$"),
    ],
)
def test_impossible_input_is_named(name, changes, message):
    sheet = template(name)
    sheet["run"] = sheet["run"][-1]
    compute_run = CORES[sheet["kind"]].compute_run
    compute_run(sheet, sheet["run"])
    for dotted, value in changes.items():
        parents, _, key = dotted.rpartition(".")
        (look_up(sheet, parents) if parents else sheet)[key] = value
    with pytest.raises(InputError, match=message):
        compute_run(sheet, sheet["run"])
