"""What every liquid offers, and the choice of one. A kind's module is imported only when used."""

from prover.errors import InputError
from prover.metrology.fixed import ONE, constants, div, mul
from prover.metrology.units import read, within

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# fmt: off
KINDS = (
    "crude", "refined", "lube", "special", "linear", "water", "table-54a", "table-54b", "table-54d",
)
# fmt: on
TEMPERATURES = constants("-50 150")
PRESSURES = constants("0 10342.1355")  # to 1500 psi
DENSITIES = constants("300 2500")  # of anything that a tank could hold

# A key that would have no effect is refused rather than ignored.
_KINDS_BY_KEY = {
    "cubical_expansion": ("special", "linear"),
    "compressibility": ("linear",),
    "formula": ("water",),
    "air_saturated": ("water",),
    "salinity": ("water",),
    "relative_density": ("water",),
}
_EXPANSIONS, _COMPRESSIBILITIES = constants("0 0.003"), constants("0 1e-5")


def load(table: "dict[str, Any]") -> "Liquid":
    """The liquid that a worksheet's [liquid] or a job's [[product]] describes."""
    kind = table.get("kind")
    if kind not in KINDS:
        raise InputError("kind must be one of " + ", ".join(KINDS))
    for key in table:
        if key in _KINDS_BY_KEY and kind not in _KINDS_BY_KEY[key]:
            raise InputError("%s is only for kind %s" % (key, " or ".join(_KINDS_BY_KEY[key])))
    if kind == "linear":
        return _Linear(table)
    if kind == "water":
        from prover.metrology import water

        return water.load(table)
    if kind in KINDS[:4]:
        from prover.metrology.oil import Oil

        return Oil(table)
    from prover.metrology.oil1980 import Oil1980

    return Oil1980(table)


def cpl(compressibility: int, pressure: int) -> int:
    """1/(1 - beta P): ISO 8222 (A.10), ISO 4267-2 (7). The only definition of Cpl."""
    within("pressure", max(pressure, 0), PRESSURES, "kPa")
    return div(ONE, ONE - mul(compressibility, pressure))


class Liquid:
    """A volume times Ctl and Cpl is the volume at the base temperature and no pressure."""

    base_density: "int | None" = None
    expansion: "int | None" = None  # per degC, when the user states it

    def __init__(self, table: "dict[str, Any]") -> None:
        self.base_temperature = read(table, "base_temperature", "temperature")
        within("base_temperature", self.base_temperature, TEMPERATURES, "degC")
        self._vapour_pressure = max(read(table, "vapour_pressure", "pressure", 0), 0)

    def check_temperature(self, t: int) -> None:
        within("temperature", t, TEMPERATURES, "degC")

    def ctl(self, t: int) -> int:
        raise NotImplementedError

    def compressibility(self, t: int) -> int:
        """Per kPa."""
        raise NotImplementedError

    def cpl(self, t: int, pressure: "int | None") -> int:
        """`pressure` is gauge; None is the liquid's own vapour pressure."""
        return self._cpl(t, self._excess(pressure))

    def _cpl(self, t: int, excess: int) -> int:
        return cpl(self.compressibility(t), excess) if excess else ONE

    def _excess(self, pressure: "int | None") -> int:
        """P - Pe of ISO 4267-2 (7). A vacuum counts as no pressure, as in API MPMS 11.1."""
        if pressure is None:
            return 0
        bounds = self._vapour_pressure, PRESSURES[1]
        return within("pressure", max(pressure, 0), bounds, "kPa") - self._vapour_pressure

    def _sample(self, table: "dict[str, Any]") -> "tuple[str, int, int, int] | None":
        """The stated density: its key, value, temperature and excess pressure."""
        if "observed_density" in table:
            if "base_density" in table:
                raise InputError("base_density and observed_density are both given; keep one")
            key, t = "observed_density", read(table, "observed_temperature", "temperature")
            excess = self._excess(
                read(table, "observed_pressure", "pressure", self._vapour_pressure)
            )
        elif "observed_temperature" in table or "observed_pressure" in table:
            raise InputError("observed_density is missing")
        elif "base_density" in table:
            key, t, excess = "base_density", self.base_temperature, 0
        else:
            return None
        return key, within(key, read(table, key, "density"), DENSITIES, "kg/m3"), t, excess

    def _adopt_density(self, table: "dict[str, Any]") -> None:
        """For liquids whose factors do not depend on their density."""
        sample = self._sample(table)
        if sample:
            _, density, t, excess = sample
            self.base_density = div(density, mul(self.ctl(t), self._cpl(t, excess)))


class _Linear(Liquid):
    """Density falls in a straight line with temperature, by the user's coefficient."""

    def __init__(self, table: "dict[str, Any]") -> None:
        super().__init__(table)
        self._alpha = self.expansion = read(table, "cubical_expansion", "expansion")
        self._beta = read(table, "compressibility", "compressibility", 0)
        within("cubical_expansion", self._alpha, _EXPANSIONS, "/degC")
        within("compressibility", self._beta, _COMPRESSIBILITIES, "/kPa")
        self._adopt_density(table)

    def ctl(self, t: int) -> int:
        self.check_temperature(t)
        return ONE - mul(self._alpha, t - self.base_temperature)

    def compressibility(self, t: int) -> int:
        return self._beta
