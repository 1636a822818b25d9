"""Pure and saline water, by ISO 8222 Annex A.

Temperatures are in degC, salinity in g/kg, density in kg/m3, compressibility per kPa and
viscosity in mPa.s.
"""

from prover.errors import InputError
from prover.metrology.fixed import ONE, constants, div, exp, ln, mul, polynomial
from prover.metrology.liquids import Liquid
from prover.metrology.units import KELVIN, read, within

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FORMULAS = ("tanaka", "patterson-morris", "iapws")
SALINE_FORMULAS = ("teos-10", "api-20.1", "api-20.1-revised")

_TANAKA = constants("999.974950 -3.983035 301.797 522528.9 69.34881")
_PM_DENSITY, _PM_TEMPERATURE = constants("999.97358 3.9818")
_PM = constants("0 7.0134e-8 7.926504e-6 -7.575677e-8 7.314894e-10 -3.596458e-12")
(_IAPWS_C0,) = constants("999.84382")
_IAPWS_ABOVE = constants("1 1.4639386 -0.015505 -0.0309777")
_IAPWS_BELOW = constants("1 1.4572099 0.0648931")
_AIR_SATURATION = constants("-4.612e-3 0.106e-3")
_BULK_MODULUS = constants("19.69 0.1418 -1.934e-3 5.866e-6")  # in 1000 bar

_SALINE_ABOVE = constants("999.9520127 4.766828864"), constants("0 7.980982355 3.906984e-3")
_SALINE_BELOW = constants("1 4.72651e-3 6.76582e-6"), constants("0 7.172015e-3 -1.6532e-6")
_API_ORIGINAL = constants("1.8562e-4 1.2882e-6 4.1151e-6 1.4464e-8 7.1926e-9 1.3085e-11")
_API_REVISED = constants("1.6156e-4 1.2498e-6 5.0227e-6 2.0707e-8 1.5390e-8 7.3405e-11")
_SALINITY = constants("-0.02598 1316.498 -321.40818")
_RELATIVE_DENSITIES = constants("1 1.09326")  # 0 to 120 g/kg, table A.1
_SALINE_BETA = constants("0.499841 -2.40856e-3 -1.16209e-3 2.35096e-5 1.22253e-6 8.385e-6")

_VISCOSITY_A = constants("280.68 511.45 61.131 0.45903")
_VISCOSITY_B = constants("-1.9 -7.7 -19.6 -40.0")
# (A.18) prints every term positive; two are negative.
_SALINE_A = constants("1.541e-3 1.998e-5 -9.52e-8")
_SALINE_B = constants("7.974e-6 -7.561e-8 4.724e-10")


def density(t: int, formula: "str | None" = None, air_saturated: bool = False) -> int:
    """Pure water. With no formula named: Tanaka up to 40 degC and the IAPWS fit above."""
    formula = formula or ("tanaka" if t <= 40 * ONE else "iapws")
    if formula not in FORMULAS:
        raise InputError("formula must be one of " + ", ".join(FORMULAS))
    air_free = (_tanaka, _patterson_morris, _iapws)[FORMULAS.index(formula)](t)
    return air_free + air_saturation(t) if air_saturated else air_free


def _tanaka(t: int) -> int:
    """(A.2)"""
    _check_temperature(t, 0, 40)
    a0, a1, a2, a3, a4 = _TANAKA
    return mul(a0, ONE - div(mul(mul(t + a1, t + a1), t + a2), mul(a3, t + a4)))


def _patterson_morris(t: int) -> int:
    """(A.3)"""
    _check_temperature(t, 0, 40)
    return mul(_PM_DENSITY, ONE - polynomial(_PM, t - _PM_TEMPERATURE))


def _iapws(t: int) -> int:
    """(A.4)"""
    _check_temperature(t, 0, 85)
    tn = t // 100
    return mul(_IAPWS_C0, div(polynomial(_IAPWS_ABOVE, tn), polynomial(_IAPWS_BELOW, tn)))


def air_saturation(t: int) -> int:
    """(A.5): the change of density by dissolved air, which A.3.5 neglects above 40 degC."""
    _check_temperature(t, 0, 85)
    return polynomial(_AIR_SATURATION, t) if t <= 40 * ONE else 0


def compressibility(t: int) -> int:
    """(A.11)"""
    _check_temperature(t, 0, 80)
    return div(ONE, 100_000 * polynomial(_BULK_MODULUS, t))


def viscosity(t: int, salinity: int = 0) -> int:
    """(A.17), whose sum is in uPa.s and not the Pa.s printed, and (A.18)."""
    _check_temperature(t, 0, 110)
    within("salinity", salinity, (0, 150 * ONE), "g/kg")
    log_t = ln((t + KELVIN) // 300)
    pure = sum(mul(a, exp(mul(b, log_t))) for a, b in zip(_VISCOSITY_A, _VISCOSITY_B)) // 1000
    ratio = polynomial((ONE, polynomial(_SALINE_A, t), polynomial(_SALINE_B, t)), salinity)
    return mul(pure, ratio)


def saline_density(t: int, salinity: int) -> int:
    """(A.7)"""
    _check_saline(t, salinity)
    above = polynomial(_SALINE_ABOVE[0], t) + polynomial(_SALINE_ABOVE[1], salinity)
    below = polynomial(_SALINE_BELOW[0], t) + polynomial(_SALINE_BELOW[1], salinity)
    return div(above, below)


def saline_ctl15(t: int, salinity: int, revised: bool = True) -> int:
    """(A.8): the volume correction to 15 degC."""
    _check_saline(t, salinity)
    a, b, c, d, e, f = _API_REVISED if revised else _API_ORIGINAL
    terms = ONE, -a - mul(b, salinity), mul(d, salinity) - c, e - mul(f, salinity)
    return polynomial(terms, t - 15 * ONE)


def saline_compressibility(t: int, salinity: int) -> int:
    """(A.12), which gives it per GPa."""
    _check_saline(t, salinity)
    a, b, c, d, e, f = _SALINE_BETA
    by_salinity = polynomial((0, c + mul(f, t), e), salinity)
    return (polynomial((a, b, d), t) + by_salinity) // 1_000_000


def salinity_from(relative_density: int) -> int:
    """(A.9), from the density relative to pure water, both at 15 degC."""
    within("relative_density", relative_density, _RELATIVE_DENSITIES, "")
    return max(polynomial(_SALINITY, relative_density - ONE), 0)


def _check_temperature(t: int, low: int, high: int) -> None:
    within("water temperature", t, (low * ONE, high * ONE), "degC")


def _check_saline(t: int, salinity: int) -> None:
    _check_temperature(t, 5, 90)
    within("salinity", salinity, (0, 120 * ONE), "g/kg")


class Water(Liquid):
    """Ctl is the ratio of two densities (A.1)."""

    def __init__(self, table: "dict[str, Any]") -> None:
        super().__init__(table)
        self.salinity = read(table, "salinity", "salinity", 0)
        if "relative_density" in table:
            if "salinity" in table:
                raise InputError("salinity and relative_density are both given; keep one")
            self.salinity = salinity_from(read(table, "relative_density", ""))
        self._formula = table.get("formula")
        self._air_saturated = table.get("air_saturated", False)
        self._saline = self.salinity != 0 or self._formula in SALINE_FORMULAS
        if self._saline and self._formula and self._formula not in SALINE_FORMULAS:
            raise InputError("formula for saline water is one of " + ", ".join(SALINE_FORMULAS))
        if self._saline and self._air_saturated:
            raise InputError("air_saturated is only for pure water")
        self.base_density = self._base = self._density(self.base_temperature)
        self._adopt_density(table)

    def _density(self, t: int) -> int:
        if not self._saline:
            return density(t, self._formula, self._air_saturated)
        if self._formula in SALINE_FORMULAS[1:]:
            ctl15 = saline_ctl15(t, self.salinity, self._formula == "api-20.1-revised")
            return mul(saline_density(15 * ONE, self.salinity), ctl15)
        return saline_density(t, self.salinity)

    def check_temperature(self, t: int) -> None:
        self._density(t)

    def ctl(self, t: int) -> int:
        return div(self._density(t), self._base)

    def compressibility(self, t: int) -> int:
        return saline_compressibility(t, self.salinity) if self._saline else compressibility(t)
