from decimal import ROUND_HALF_EVEN, Context, Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from prover.errors import InputError
from prover.metrology import fixed, units
from prover.metrology.fixed import ONE, parse, text
from tests.metrology.reference import N, assert_close, decimals, mp

WIDE = Context(prec=80, rounding=ROUND_HALF_EVEN)


@pytest.mark.parametrize(
    "typed, plain",
    [("+1.40", "1.4"), ("-.5", "-0.5"), ("3.", "3"), ("51.8E-6", "0.0000518"), ("-0", "0"),
     ("2.1e+8", "210000000"), ("007", "7"), ("1e-999", "0"), ("15e-25", "0." + "0" * 23 + "2")],
)  # fmt: skip
def test_decimals_are_read_and_written(typed, plain):
    assert text(parse(typed)) == plain


@pytest.mark.parametrize(
    "typed",
    ["", ".", "-", "+-1", ".-5", "1e", "e5", "1e1.5", "1.2.3", "1_000", " 1", "1,5", "nan", "inf",
     "0x10", "١٢", "1e15", "1e999", "1e99999999", "1e-1000", "0" * 61, "9" * 10**6, 1.5, None],
    ids=lambda typed: repr(typed)[:12],
)  # fmt: skip
def test_anything_else_is_refused_briefly(typed):
    with pytest.raises(InputError) as refusal:
        parse(typed)
    assert len(str(refusal.value)) < 60


@given(st.integers(-(10**9), 10**9), st.integers(0, 12), st.sampled_from([-1, 0, 1]))
def test_a_tie_goes_to_even_and_a_hair_off_it_does_not(kept, places, hair):
    x = (10 * kept + 5) * 10 ** (fixed.DIGITS - places - 1) + hair
    wanted = WIDE.quantize(WIDE.scaleb(x, -fixed.DIGITS), Decimal(1).scaleb(-places))
    assert Decimal(text(fixed.rounded(x, places))) == wanted
    assert text(x, places) == f"{wanted or abs(wanted):f}"


@given(decimals(-1e7, 1e7, 4), st.integers(1, 9))
def test_significant_digits(number, digits):
    wanted = Context(prec=digits, rounding=ROUND_HALF_EVEN).create_decimal(number)
    assert Decimal(text(fixed.significant(parse(number), digits))) == wanted


def test_significant_digits_on_ties():
    ties = {"200.725": "200.72", "200.735": "200.74", "-999.995": "-1000", "123465": "123460"}
    assert {tie: text(fixed.significant(parse(tie), 5)) for tie in ties} == ties


@given(decimals(-1e6, 1e6, 20), decimals(-1e6, 1e6, 20).filter(N))
def test_arithmetic_is_right_to_the_last_digit(a, b):
    half_digit = {"relative": "1e-45", "absolute": "0.5e-24"}
    assert_close(fixed.mul(parse(a), parse(b)), N(a) * N(b), **half_digit)
    assert_close(fixed.div(parse(a), parse(b)), N(a) / N(b), **half_digit)
    assert_close(fixed.mean([parse(a), parse(b), 0]), (N(a) + N(b)) / 3, **half_digit)
    assert_close(fixed.sqrt(abs(parse(a))), mp.sqrt(abs(N(a))), **half_digit)


@given(decimals(-100, 100, 18))
def test_exp(x):
    assert_close(fixed.exp(parse(x)), mp.exp(N(x)), "1e-24", "1e-24")


@given(st.integers(1, 10**12), st.integers(-24, 2))
def test_ln(digits, exponent):
    x = f"{digits}e{exponent}"
    assert_close(fixed.ln(parse(x)), mp.log(N(x)), 0, "1e-24")


def test_the_edges_of_what_is_accepted():
    assert fixed.sqrt(0) == parse("0" * 60) == 0
    assert fixed.rounded(7, fixed.DIGITS) == parse(f"7e-{fixed.DIGITS}") == 7
    assert units.parse("107.79 ohm", "resistance") == parse("107.79")


@pytest.mark.parametrize(
    "function, x",
    [(fixed.ln, 0), (fixed.sqrt, -1), (fixed.exp, 101 * ONE), (fixed.exp, -101 * ONE)],
)
def test_functions_refuse_what_is_outside_their_domain(function, x):
    with pytest.raises(InputError):
        function(x)


@pytest.mark.parametrize(
    "kind, equals",
    [  # By definition; NIST SP 811, appendix B
        ("volume", "1 gal = 231 in3 = 3785.411784 mL = 0.003785411784 m3 = 3.785411784 L"),
        ("volume", "1 bbl = 42 gal"),
        ("volume", "1 ft3 = 1728 in3"),
        ("volume", "100 impgal = 454.609 L"),
        ("temperature", "-40 degF = -40 degC = 233.15 K"),
        ("temperature", "302 degF = 150 degC"),
        ("temperature_difference", "9 degF = 5 degC = 5 K"),
        ("pressure", "1 bar = 100 kPa = 1e5 Pa = 1000 hPa = 1000 mbar = 0.1 MPa = 1e-4 GPa"),
        ("pressure", "1000 psi = 6894.757 kPa"),
        ("pressure", "1 inHg = 25.4 mmHg = 3386.388640341 Pa"),
        ("density", "10 degAPI = 1 RD60 = 999.016 kg/m3 = 0.999016 g/cm3 = 0.999016 kg/L"),
        ("density", "151.5 degAPI = 0.5 RD60"),
        ("expansion", "10e-6 /degF = 18e-6 /degC = 18e-6 /K"),
        ("compressibility", "6.894757 /psi = 1 /kPa = 100 /bar = 1000 /MPa"),
        ("length", "1 ft = 12 in = 304.8 mm = 30.48 cm = 0.3048 m"),
        ("mass", "1 lb = 0.45359237 kg = 453.59237 g = 453592.37 mg"),
        ("flow_rate", "3.6 m3/h = 1 L/s = 60 L/min = 3600 L/h"),
        ("flow_rate", "60 bbl/h = 42 gal/min = 158.987294928 L/min"),
        ("flow_rate", "1 impgal/min = 4.54609 L/min"),
        ("time", "1 h = 60 min = 3600 s = 3600000 ms"),
        ("viscosity", "1 cP = 1 mPa.s = 0.001 Pa.s"),
        ("k_factor", "1 /L = 1000 /m3 = 0.001 /mL = 4.54609 /impgal = 3.785411784 /gal"),
        ("k_factor", "42 /bbl = 1 /gal"),
    ],
)
def test_units_agree_with_their_definitions(kind, equals):
    assert len({units.parse(quantity, kind) for quantity in equals.split(" = ")}) == 1


@given(decimals(0, 1000))
def test_a_quantity_comes_back_with_its_digits(number):
    for kind, names in units.UNITS.items():
        for unit in names:
            quantity = f"{text(parse(number))} {unit}"
            assert units.text(units.parse(quantity, kind), kind, unit) == quantity


@pytest.mark.parametrize("quantity", ["840", "840 kg", "840kg/m3", "-131.5 degAPI", 840])
def test_a_bad_quantity_is_refused_under_its_key(quantity):
    with pytest.raises(InputError, match="^base_density: "):
        units.read({"base_density": quantity}, "base_density", "density")


def test_a_value_just_out_of_range_is_not_shown_rounded_into_it():
    with pytest.raises(InputError, match="^t 40.0000000001 degC is outside the range 0 to 40 degC"):
        units.within("t", parse("40.0000000001"), (0, 40 * ONE), "degC")
