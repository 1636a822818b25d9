"""The standards' formulas written a second time, in 50-digit floating point."""

import mpmath
from hypothesis import strategies as st

from prover.metrology import fixed

mp = mpmath.mp.clone()
mp.dps = 50
N, exp = mp.mpf, mp.exp


def decimals(low, high, places=6):
    return st.decimals(str(low), str(high), places=places).map(lambda number: f"{number:f}")


def real(x):
    """A result of the core, whether fixed-point or text."""
    return N(x) if isinstance(x, str) else N(x) / fixed.ONE


def assert_close(got, wanted, relative="1e-12", absolute=0):
    got, wanted = real(got), N(wanted)
    assert abs(got - wanted) <= N(relative) * abs(wanted) + N(absolute), (got, wanted)


def numbers(row):
    return [N(number) for number in row.split()]


def tanaka(t):
    a0, a1, a2, a3, a4 = numbers("999.974950 -3.983035 301.797 522528.9 69.34881")
    return a0 * (1 - (t + a1) ** 2 * (t + a2) / (a3 * (t + a4)))


def patterson_morris(t):
    c = numbers("7.0134e-8 7.926504e-6 -7.575677e-8 7.314894e-10 -3.596458e-12")
    return N("999.97358") * (1 - sum(c[i] * (t - N("3.9818")) ** (i + 1) for i in range(5)))


def iapws_fit(t):
    c = numbers("999.84382 1.4639386 -0.015505 -0.0309777 1.4572099 0.0648931")
    n = t / 100
    return c[0] * (1 + c[1] * n + c[2] * n**2 + c[3] * n**3) / (1 + c[4] * n + c[5] * n**2)


def water_compressibility(t):
    a, b, c, d = numbers("19.69 0.1418 1.934e-3 5.866e-6")
    return N("1e-3") / (a + b * t - c * t**2 + d * t**3) / 100


def saline_density(t, s):
    a, b, c, d = numbers("999.9520127 4.766828864 7.980982355 3.906984e-3")
    e, f, g, h = numbers("4.72651e-3 6.76582e-6 7.172015e-3 -1.6532e-6")
    return (a + b * t + c * s + d * s**2) / (1 + e * t + f * t**2 + g * s + h * s**2)


def saline_ctl15(t, s, revised):
    a, b, c, d, e, f = numbers(
        "1.6156e-4 1.2498e-6 5.0227e-6 2.0707e-8 1.5390e-8 7.3405e-11"
        if revised
        else "1.8562e-4 1.2882e-6 4.1151e-6 1.4464e-8 7.1926e-9 1.3085e-11"
    )
    dt = t - 15
    return 1 - (a + b * s) * dt - (c - d * s) * dt**2 + (e - f * s) * dt**3


def saline_compressibility(t, s):
    a, b, c, d, e, f = numbers("0.499841 -2.40856e-3 -1.16209e-3 2.35096e-5 1.22253e-6 8.385e-6")
    return (a + b * t + c * s + d * t**2 + e * s**2 + f * t * s) / 10**6


def viscosity(t, s):
    terms = zip(numbers("280.68 511.45 61.131 0.45903"), numbers("1.9 7.7 19.6 40"), strict=True)
    pure = sum(a * ((t + N("273.15")) / 300) ** -b for a, b in terms) / 1000
    a = N("1.541e-3") + N("1.998e-5") * t - N("9.52e-8") * t**2
    b = N("7.974e-6") - N("7.561e-8") * t + N("4.724e-10") * t**2
    return pure * (1 + a * s + b * s**2)


def cipm_2007(t, kpa, percent):
    p, kelvin = kpa * 1000, t + N("273.15")
    a, b, c, d = numbers("1.2378847e-5 -1.9121316e-2 33.93711047 -6343.1645")
    psv = exp(a * kelvin**2 + b * kelvin + c + d / kelvin)
    x = percent / 100 * (N("1.00062") + N("3.14e-8") * p + N("5.6e-7") * t**2) * psv / p
    a0, a1, a2, b0, b1 = numbers("1.58123e-6 -2.9331e-8 1.1043e-10 5.707e-6 -2.051e-8")
    c0, c1, d, e = numbers("1.9898e-4 -2.376e-6 1.83e-11 -0.765e-8")
    z = 1 - p / kelvin * (a0 + a1 * t + a2 * t**2 + (b0 + b1 * t) * x + (c0 + c1 * t) * x**2)
    z += (p / kelvin) ** 2 * (d + e * x**2)
    r, ma, mv = numbers("8.314472 28.96546e-3 18.01528e-3")
    return p * ma * (1 - x * (1 - mv / ma)) / (z * r * kelvin)


def pt100_resistance(t, r0):
    a, b, c = numbers("3.9083e-3 -5.775e-7 -4.183e-12")
    return r0 * (1 + a * t + b * t**2 + (c * (t - 100) * t**3 if t < 0 else 0))


def _oil_row(kind, rho60):
    if kind != "refined":
        rows = {"crude": "341.0957 0 0 2", "lube": "0 0.34878 0 1", "special": "0 0 0 0"}
        return numbers(rows[kind])
    if rho60 < N("770.3520"):
        return numbers("192.4571 0.2438 0 1.5")
    if rho60 < N("787.5195"):
        return numbers("1489.0670 0 -0.00186840 8.5")
    return numbers("330.3010 0 0 2" if rho60 < N("838.3127") else "103.8720 0.2701 0 1.3")


def oil(kind, rho60, t, kpa=0, alpha=None):
    """Ctl, Cpl, alpha and Fp of API MPMS 11.1, to 60 degF. `alpha` is per degF."""
    shift = numbers("-0.148759 -0.267408 1.080760 1.269056 -4.089591 -1.871251 7.438081 -3.536296")
    t68 = (t - sum(a * (t / 630) ** (i + 1) for i, a in enumerate(shift))) * N("1.8") + 32
    delta = N("0.01374979547")
    if kind == "special":
        rho = rho60 * exp(alpha * delta / 2 * (1 + N("0.4") * alpha * delta))
    else:
        k0, k1, k2, _ = _oil_row(kind, rho60)
        a = delta / 2 * (k0 / rho60**2 + k1 / rho60 + k2)
        b = (2 * k0 + k1 * rho60) / (k0 + k1 * rho60 + k2 * rho60**2)
        rho = rho60 * (1 + (exp(a * (1 + N("0.8") * a)) - 1) / (1 + a * (1 + N("1.6") * a) * b))
        alpha = k0 / rho**2 + k1 / rho + k2
    dt = t68 - N("60.0068749")
    ctl = exp(-alpha * dt * (1 + N("0.8") * alpha * (dt + delta)))
    fp = exp(N("-1.9947") + N("0.00013427") * t68 + (793920 + 2326 * t68) / rho**2)
    return ctl, 1 / (1 - fp * kpa / N("6.894757") / 10**5), alpha, fp


def oil_rho60(kind, observed, t, kpa=0, alpha=None):
    """None if the standard's 15 steps do not settle."""
    low, high = N("800.9" if kind == "lube" else "610.6"), N("1163.5")
    rho60, f, psi = min(max(observed, low), high), t * N("1.8") + 32, kpa / N("6.894757")
    for _ in range(15):
        ctl, cpl, a, fp = oil(kind, rho60, t, kpa, alpha)
        if abs(observed - rho60 * ctl * cpl) < N("1e-6"):
            return rho60
        dt = _oil_row(kind, rho60)[3] * a * (f - 60) * (1 + N("1.6") * a * (f - 60))
        dp = -2 * cpl * psi * fp * (N("7.93920") + N("0.02326") * f) / rho60**2
        rho60 = min(max(rho60 + (observed / (ctl * cpl) - rho60) / (1 + dt + dp), low), high)
    return None


def table_54(kind, rho15, t):
    if kind != "table-54b":
        row = "613.9723 0 0" if kind == "table-54a" else "0 0.6278 0"
    elif rho15 < 770.25:
        row = "346.4228 0.4388 0"
    elif rho15 < 787.75:
        row = "2680.3206 0 -0.00336312"
    else:
        row = "594.5418 0 0" if rho15 < 838.75 else "186.9696 0.4862 0"
    k0, k1, k2 = numbers(row)
    alpha = k0 / rho15**2 + k1 / rho15 + k2
    return exp(-alpha * (t - 15) * (1 + N("0.8") * alpha * (t - 15)))


def oil_compressibility_1980(rho15, t):
    a, b, c, d = numbers("-1.6208 2.1592e-4 0.87096 4.2092e-3")
    return exp(a + b * t + (c + d * t) / (rho15 / 1000) ** 2) / 10**6
