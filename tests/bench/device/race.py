"""The core against udecimal, by turns in one interpreter."""

import gc
import time

import diesel
from jepler_udecimal import Decimal, getcontext

from prover.metrology import fixed, proving

_FIGURES = "842.6 1000.12 51.8e-6 1.4 22.41 22.35 184220.0 185220.3 22.05 310"


def _microseconds(function, calls):
    gc.collect()
    started = time.ticks_us()
    for _ in range(calls):
        function()
    return time.ticks_diff(time.ticks_us(), started) / calls


def main(rounds):
    getcontext().prec = fixed.DIGITS
    formulas = diesel.Diesel(Decimal, Decimal.exp)
    setup, readings = diesel.as_the_core_takes_them(_FIGURES)
    rivals = (
        lambda: proving.recorded_result(setup, readings)["meter_factor"],
        lambda: str(formulas.meter_factor(_FIGURES)),
    )
    times = [[_microseconds(rival, 10) for rival in rivals] for _ in range(rounds)]
    return {"results": [rival() for rival in rivals], "times": times}
