"""One diesel meter factor in any type of number, step for step as the core computes it.

These are the bare formulas (API MPMS 11.1 for fuel oil, ISO 8222 formula 15), with none of the
core's checks, units or intermediate results.
"""


class Diesel:
    def __init__(self, number, exp):
        self._number, self._exp = number, exp
        self._k0, self._k1, self._da = self._read("103.8720 0.2701 1.3")
        self._delta, self._base, self._tolerance = self._read("0.01374979547 60.0068749 1e-6")
        self._c08, self._c16, self._c18 = self._read("0.8 1.6 1.8")
        self._f0, self._f1, self._psi = self._read("-1.9947 0.00013427 689475.7")
        self._shift = self._read(
            "-3.536296 7.438081 -1.871251 -4.089591 1.269056 1.080760 -0.267408 -0.148759"
        )

    def meter_factor(self, figures):
        density, volume, expansion, scale, t1, t2, start, end, t_meter, pressure = self._read(
            figures
        )
        rho, alpha, base_ctl = self._at_60(density, self._ipts68(self._number("15")))
        t_tank, t_meter = (t1 + t2) / 2, self._ipts68(t_meter)
        fp = self._exp(self._f0 + self._f1 * t_meter + (793920 + 2326 * t_meter) / (rho * rho))
        cpl = 1 / (1 - fp * pressure / self._psi)
        cts = 1 + expansion * (t_tank - 15)
        tank = (volume + scale) * cts * (self._ctl(alpha, self._ipts68(t_tank)) / base_ctl)
        return tank / ((end - start) * (self._ctl(alpha, t_meter) / base_ctl) * cpl)

    def _read(self, figures):
        return [self._number(figure) for figure in figures.split()]

    def _ipts68(self, t):
        tau, shift = t / 630, 0
        for coefficient in self._shift:
            shift = (shift + coefficient) * tau
        return (t - shift) * self._c18 + 32

    def _ctl(self, alpha, t68):
        dt = t68 - self._base
        return self._exp(-alpha * dt * (1 + self._c08 * alpha * (dt + self._delta)))

    def _at_60(self, observed, t68):
        rho60 = observed
        for _ in range(15):
            quadratic = self._k0 + self._k1 * rho60
            a = self._delta * quadratic / (2 * rho60 * rho60)
            b = (self._k0 + quadratic) / quadratic
            growth = self._exp(a * (1 + self._c08 * a)) - 1
            rho = rho60 * (1 + growth / (1 + a * (1 + self._c16 * a) * b))
            alpha = (self._k0 / rho + self._k1) / rho
            ctl = self._ctl(alpha, t68)
            if abs(observed - rho60 * ctl) < self._tolerance:
                break
            # 15 degC is 1 degF below 60 degF.
            rho60 += (observed / ctl - rho60) / (1 - self._da * alpha * (1 - self._c16 * alpha))
        return rho, alpha, ctl


def as_the_core_takes_them(figures):
    density, volume, expansion, scale, t1, t2, start, end, t_meter, pressure = figures.split()
    base = "15 degC"
    tank = {"volume": volume + " L", "reference_temperature": base}
    tank["cubical_expansion"] = expansion + " /degC"
    liquid = {"kind": "refined", "base_density": density + " kg/m3", "base_temperature": base}
    readings = {
        "scale_reading": scale + " L",
        "tank_temperatures": [t1 + " degC", t2 + " degC"],
        "meter_start": start + " L",
        "meter_end": end + " L",
        "meter_temperature": t_meter + " degC",
        "meter_pressure": pressure + " kPa",
    }
    return {"method": "iso-8222", "volume_unit": "L", "tank": tank, "liquid": liquid}, readings
