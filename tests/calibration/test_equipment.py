"""What a calibration states of its instruments, its coefficients and its pressures."""

import pytest

from provertank.assess import worksheets
from tests.calibration.sheets import TEMPLATES, euramet, template


def warned(sheet, name):
    result = worksheets.from_tree(sheet).result
    return result, [each for each in result["warnings"] if each["name"] == name]


@pytest.mark.parametrize("name", TEMPLATES)
def test_no_template_s_coefficient_is_queried(name):
    assert not warned(template(name), "expansion")[1]


def test_a_reference_meter_with_no_pressures_warns_with_the_effect():
    """Water shrinks by 4.6e-7 a kPa, which is 0.014 % at the usual 300 kPa."""
    sheet = template("reference-meter")
    for run in sheet["before"] + sheet["run"] + sheet["after"]:
        run.pop("meter_pressure", None)
    _, (said,) = warned(sheet, "pressure-missing")
    assert float(said["effect_percent"]) == pytest.approx(0.014, abs=0.001) and said["matters"]


@pytest.mark.parametrize(("pressure", "decides"), [("150 kPa", False), ("500 kPa", True)])
def test_a_pressure_in_the_provings_alone_does_not_cancel(pressure, decides):
    sheet = template("reference-meter")
    for run in sheet["before"] + sheet["after"]:
        run["meter_pressure"] = pressure
    for run in sheet["run"]:
        run.pop("meter_pressure", None)
    result, said = warned(sheet, "entry-omitted" if decides else "pressure-missing")
    assert said and ("entry-omitted" in result["reasons"]) == decides


@pytest.mark.parametrize(("pressure", "warns"), [("200 kPa", 1), ("-20 kPa", 1), ("0 kPa", 0)])
def test_a_pressure_or_a_suction_that_cannot_be_corrected_for_is_named(pressure, warns):
    sheet = template("reference-meter")
    sheet["liquid"] = {"kind": "linear", "cubical_expansion": "0.0002 /degC"}
    sheet["liquid"]["base_temperature"] = "15 degC"
    for run in sheet["before"] + sheet["run"] + sheet["after"]:
        run["meter_pressure"] = pressure
    assert len(warned(sheet, "pressure-ignored")[1]) == warns


@pytest.mark.parametrize("table", ["tank", "reference_tank"])
def test_either_tank_s_coefficient_is_queried(table):
    sheet = template("reference-meter")
    sheet[table]["cubical_expansion"] = "47.7e-6 /degF"
    assert warned(sheet, "expansion")[1]


def test_a_measure_s_slip_blocks_where_it_spoils_the_volume():
    sheet = template("volume-transfer")
    sheet["measure"][0] |= {"cubical_expansion": "26.5e-6 /degC", "reference_temperature": "5 degC"}
    assert "expansion" in warned(sheet, "expansion")[0]["reasons"]


@pytest.mark.parametrize(
    ("name", "stated", "is_warned"),
    [
        ("gravimetric", {"uncertainty": "0.09 degC", "resolution": "0.01 degC"}, False),
        ("gravimetric", {"uncertainty": "0.1 degC"}, True),  # SOP 26 asks for less than that
        ("gravimetric", {"uncertainty": "0.05 degC", "resolution": "0.1 degC"}, True),
        ("volume-transfer", {"uncertainty": "0.2 degC", "resolution": "0.1 degC"}, False),
        ("neck-scale", {"uncertainty": "0.3 degC"}, True),
    ],
)
def test_a_thermometer_is_held_to_its_method_s_clause(name, stated, is_warned):
    sheet = template(name) | {"thermometer": [{"id": "T", **stated}]}
    assert bool(warned(sheet, "thermometer-accuracy")[1]) == is_warned


@pytest.mark.parametrize(("limit", "is_warned"), [("0.0015 %", False), ("0.0014 %", True)])
def test_a_limit_on_the_standard_deviation_of_the_mean(limit, is_warned):
    """EURAMET 21's example has s = 0.05 L in three runs of 2000.5 L: 0.00144 % for the mean."""
    sheet = euramet()
    sheet["limits"] = {"deviation_of_mean": limit}
    assert ("deviation-of-mean" in worksheets.from_tree(sheet).result["reasons"]) == is_warned
