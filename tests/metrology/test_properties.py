"""Water, air, materials and platinum: against the printed formulas, then against other sources."""

import gsw
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from iapws import IAPWS95

from prover.errors import InputError
from prover.metrology import air, liquids, materials, oil1980, pt100, saline, viscosity, water
from prover.metrology.fixed import ONE, constants, parse, text
from tests.metrology import reference
from tests.metrology.reference import N, assert_close, decimals, real


@given(decimals(0, 40))
def test_water_up_to_40_degrees(t):
    assert_close(water.density(parse(t)), reference.tanaka(N(t)))
    assert_close(water.density(parse(t), "patterson-morris"), reference.patterson_morris(N(t)))
    dissolved_air = water.density(parse(t), air_saturated=True) - water.density(parse(t))
    assert_close(dissolved_air, -(N("4.612") - N("0.106") * N(t)) / 1000)


@given(decimals(0, 85))
@example("40")
@example("40.000001")
def test_the_iapws_fit_takes_over_above_40_degrees(t):
    fit = water.density(parse(t), "iapws")
    assert_close(fit, reference.iapws_fit(N(t)))
    assert (water.density(parse(t), air_saturated=True) == fit) == (N(t) > 40)


@given(decimals(0, 80))
def test_water_compressibility(t):
    assert_close(water.compressibility(parse(t)), reference.water_compressibility(N(t)))


@given(decimals(5, 90), decimals(0, 120), st.booleans())
def test_saline_water(t, s, revised):
    given_, exact = (parse(t), parse(s)), (N(t), N(s))
    assert_close(saline.density(*given_), reference.saline_density(*exact))
    assert_close(saline.ctl15(*given_, revised), reference.saline_ctl15(*exact, revised))
    assert_close(saline.compressibility(*given_), reference.saline_compressibility(*exact))


@given(decimals(1, 1.09326))
def test_salinity_from_relative_density(rd):
    wanted = N("-0.02598") + N("1316.498") * (N(rd) - 1) - N("321.40818") * (N(rd) - 1) ** 2
    assert_close(saline.salinity_from(parse(rd)), max(wanted, 0))


@given(decimals(0, 110), decimals(0, 150))
def test_viscosity(t, s):
    assert_close(viscosity.of_water(parse(t), parse(s)), reference.viscosity(N(t), N(s)))


@pytest.mark.parametrize("t", [1, 4, 15, 20, 30, 40, 55, 70, 80])
def test_water_agrees_with_iapws_95(t):
    state = IAPWS95(T=t + 273.15, P=0.101325)
    for formula in water.FORMULAS if t <= 40 else ["iapws"]:
        assert_close(water.density(t * ONE, formula), state.rho, "4e-6")
    assert_close(water.compressibility(t * ONE), state.kappa / 1000, "2e-3")
    assert_close(viscosity.of_water(t * ONE), state.mu * 1000, "5e-3")


@pytest.mark.parametrize("s", [0, 5, 20, 35, 40])
def test_seawater_agrees_with_teos_10(s):
    at_15 = gsw.rho_t_exact(s, 15, 0)
    assert_close(saline.salinity_from(parse(f"{at_15 / gsw.rho_t_exact(0, 15, 0):.9f}")), s, 0, 0.1)
    for t in (10, 20, 30, 40):
        density = gsw.rho_t_exact(s, t, 0)
        assert_close(saline.density(t * ONE, s * ONE), density, "7e-5")
        assert_close(saline.ctl15(t * ONE, s * ONE), density / at_15, "2.2e-4")
        assert_close(saline.ctl15(t * ONE, s * ONE, False), density / at_15, "1e-3")
        kappa = (gsw.rho_t_exact(s, t, 1) / density - 1) / 10  # isothermal; 1 dbar is 10 kPa
        assert_close(saline.compressibility(t * ONE, s * ONE), kappa, "1e-2")


def test_misprint_a17_the_sum_is_in_micropascal_seconds():
    assert text(viscosity.of_water(20 * ONE), 5) == "1.00157"


def test_misprint_a18_two_terms_are_negative():
    ratio = real(viscosity.of_water(80 * ONE, 35 * ONE)) / real(viscosity.of_water(80 * ONE))
    assert round(float(ratio), 4) == 1.0946  # 1.152 as printed


def test_misprint_a13_the_last_coefficient_is_a_thousand_times_larger():
    per_bar = 100 * oil1980.compressibility(933 * ONE, parse("37.85"))
    assert text(per_bar, 7) == "0.0000651"  # 0.542e-4 as printed


def test_misprint_6_cpl_is_the_reciprocal():
    """ISO 4267-2 6.7, line 20: water at 28 degC and 280 kPa."""
    assert text(liquids.cpl(water.compressibility(28 * ONE), 280 * ONE), 6) == "1.000126"


@given(decimals(15, 27), decimals(60, 110), decimals(0, 100))
def test_cipm_air(t, p, h):
    assert_close(air.density(parse(t), parse(p), parse(h)), reference.cipm_2007(N(t), N(p), N(h)))


@given(decimals(10, 30), decimals(90, 110), decimals(0, 80))
def test_simple_air(t, p, h):
    vapour = N("0.009") * N(h) * reference.exp(N("0.061") * N(t))
    wanted = (N("0.34848") * 10 * N(p) - vapour) / (N(t) + N("273.15"))
    assert_close(air.simple_density(parse(t), parse(p), parse(h)), wanted)


def test_air_at_the_published_check_point():
    conditions = constants("20 101.325 50")
    assert text(air.density(*conditions), 6) == "1.199314"
    assert_close(air.simple_density(*conditions), "1.199314", "2e-4")


@given(decimals(0, 2), decimals(600, 1200))
def test_buoyancy(rho_a, rho_l):
    wanted = 1 + N(rho_a) * (1 / N(rho_l) - 1 / N(8000))
    assert_close(air.buoyancy(parse(rho_a), parse(rho_l)), wanted)


@given(decimals(-50, 150), decimals(0, 30), decimals(0, 3e-4, 9), decimals(0, 10000))
def test_shell_factors(t, t0, gamma, p):
    assert_close(materials.cts(parse(t), parse(t0), parse(gamma)), 1 + N(gamma) * (N(t) - N(t0)))
    wanted = 1 + N(p) * N("254.56") / (N("2.1e8") * N("9.27"))
    assert_close(materials.cps(parse(p), *constants("254.56 2.1e8 9.27")), wanted)


def test_shell_factors_of_the_iso_4267_example():
    steel = materials.cubical_expansion({"material": "mild-steel"})
    assert text(materials.cts(28 * ONE, 15 * ONE, steel), 6) == "1.000429"
    assert text(materials.cps(*constants("280 254.56 2.1e8 9.27")), 6) == "1.000037"


def test_the_tables_of_materials():
    """Millionths per degC: ISO 8222 A.7 and table A.2, then EURAMET guide 21 table 1."""
    printed = {
        "carbon-fibre": 1, "borosilicate-3.3": 9.9, "borosilicate-5.0": 15, "soda-lime-glass": 27,
        "stainless-410": 30, "mild-steel": 33, "stainless-316": 48, "stainless-304": 51,
        "stainless-steel": 51, "brass": 54, "aluminium": 69,
        "mild-carbon-steel": 33.5, "stainless-304-euramet": 51.8, "stainless-316-euramet": 47.7,
        "stainless-17-4ph": 32.4, "pvc": 80,
    }  # fmt: skip
    ours = {name: materials.cubical_expansion({"material": name}) for name in materials.MATERIALS}
    assert ours == {name: parse(f"{gamma}e-6") for name, gamma in printed.items()}


def test_the_certificate_wins_over_the_table():
    tank = {"material": "stainless-316"}
    assert materials.cubical_expansion(tank) == parse("48e-6")
    assert materials.cubical_expansion(tank | {"cubical_expansion": "25e-6 /degF"}) == parse(
        "45e-6"
    )
    with pytest.raises(InputError, match="material must be one of aluminium"):
        materials.cubical_expansion({"material": "cheese"})


@given(decimals(-200, 850), st.sampled_from(["100", "99.987", "1000"]))
@example("-200", "100")
@example("850", "100")
@example("-0.000001", "100")
def test_pt100(t, r0):
    ohms = reference.mp.nstr(reference.pt100_resistance(N(t), N(r0)), 30)
    assert_close(pt100.temperature(parse(ohms), parse(r0)), t)


@pytest.mark.parametrize(
    "t, ohms", [(-100, "60.26"), (-50, "80.31"), (0, "100"), (20, "107.79"), (100, "138.51")]
)
def test_pt100_agrees_with_the_usual_table(t, ohms):
    assert_close(pt100.temperature(parse(ohms), 100 * ONE), t, 0, "0.013")


def test_a_channel_has_its_own_calibration():
    assert pt100.calibrated(20 * ONE, {}) == 20 * ONE
    assert text(pt100.calibrated(-20 * ONE, {"gain": "1.001", "offset": "0.09 degF"})) == "-19.97"


@pytest.mark.parametrize(
    "function, arguments, message",
    [
        (water.density, "-0.1", "water temperature -0.1 degC is outside the range 0 to 40 degC"),
        (water.density, "85.1", "85.1 degC .* 0 to 85"),
        (lambda t: water.density(t, "tanaka"), "40.1", "0 to 40"),
        (lambda t: water.density(t, "patterson-morris"), "40.1", "0 to 40"),
        (lambda t: water.density(t, "kell"), "20", "formula must be one of tanaka"),
        (water.compressibility, "80.1", "0 to 80"),
        (viscosity.of_water, "110.1", "0 to 110"),
        (viscosity.of_water, "20 151", "salinity 151 g/kg .* 0 to 150"),
        (saline.density, "4.9 35", "5 to 90"),
        (saline.ctl15, "90.1 35", "5 to 90"),
        (saline.compressibility, "20 121", "0 to 120"),
        (saline.salinity_from, "0.99", "relative_density 0.99 .* 1 to 1.09326"),
        (air.density, "28 100 50", "air_temperature 28 degC .* 15 to 27"),
        (air.density, "20 1013 50", "air_pressure 1013 kPa .* 60 to 110"),
        (air.density, "20 100 101", "humidity 101 % .* 0 to 100"),
        (air.simple_density, "31 100 50", "10 to 30"),
        (air.simple_density, "20 89 50", "90 to 110"),
        (air.simple_density, "20 100 81", "0 to 80"),
        (air.buoyancy, "1.2 0.998", "liquid density 0.998"),
        (air.buoyancy, "12 998", "air density 12 kg/m3 .* 0 to 2 kg"),
        (air.buoyancy, "1.2 998 8", "weights 8 kg/m3 .* 300 to 25000"),
        (water.air_saturation, "85.1", "0 to 85"),
        (liquids.cpl, "1e-6 10343", "pressure 10343 kPa"),
        (materials.cts, "20 288 33e-6", "reference_temperature 288"),
        (materials.cts, "151 15 33e-6", "-50 to 150"),
        (materials.cps, "280 254 2.1e8 0", "wall_thickness"),
        (materials.cps, "280 254 210 9", "modulus.* -0.01 to 0.01"),
        (pt100.temperature, "18.5 100", "resistance 18.5 ohm .* 18.52008 to 390.4811"),
        (pt100.temperature, "390.5 100", "resistance 390.5 ohm"),
        (pt100.temperature, "100 0", "r0"),
        (oil1980.compressibility, "637 20", "638 to 1074"),
        (oil1980.compressibility, "840 91", "-30 to 90"),
    ],
)
def test_nothing_is_extrapolated(function, arguments, message):
    with pytest.raises(InputError, match=message):
        function(*constants(arguments))
