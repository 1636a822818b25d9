"""Honest work at a real rack goes through, and the controller's signals check each other."""

import pytest

from tests.control.bench import REGISTER, Bench

ROOMY = {"fill": {"max_time": "3 min", "slow_max_time": "1 min"}}
LEAK_TESTED = {"meter": [{"id": "M-1", "leak_test": True}]}
LONG_WAIT = {"fill": {"settle_min": "60 s", "settle_max": "2 min", "leak_test_time": "60 s"}}


def weather(product, air):
    return {"supply_temperature": product, "ambient_temperature": air}


def leak_test(kind, plant, litres_a_minute=0):
    bench = Bench(kind, LONG_WAIT, job=LEAK_TESTED, plant=plant, stride=200).work_to("leak_test")
    bench.plant.disturb({"line": litres_a_minute / 60}, 1)
    bench.work(lambda: bench.step != "leak_test").wait(1000)
    [test] = bench.records("leak_test")
    return test, float(test["end"].split()[0]) - float(test["start"].split()[0])


@pytest.mark.parametrize("kind", ["flow-switch", "hand-keyed"])
@pytest.mark.parametrize(("product", "air"), [(35, 5), (8, 38)])
def test_a_level_that_the_weather_moves_is_no_leak(kind, product, air):
    test, moved = leak_test(kind, weather(product, air))
    assert test["passed"] and abs(moved) > 0.02  # twice the limit
    assert float(test["expansion"].split()[0]) == pytest.approx(moved, abs=0.006)


def test_warming_does_not_hide_a_leak():
    test, moved = leak_test("flow-switch", weather(8, 38), 0.03)
    assert abs(moved) < 0.01 and not test["passed"]


def test_a_leak_fails_also_where_the_thermometer_is_read_by_eye():
    assert not leak_test("hand-keyed", weather(35, 5), 0.05)[0]["passed"]


def test_any_number_of_splashes_only_pauses_a_fill():
    bench = Bench("flow-switch", ROOMY, plant={"flow_l_per_min": 200}).work_to("fill", run=2)
    for splash in range(1, 16):
        bench.clock.after(2_500_000 * splash, lambda: bench.force("level_stop", True, 60))
    bench.work_to("full", run=2)
    assert len(bench.plant.times("fill on")) > 12 and "queries" not in bench.runs()[1]


def test_splashes_that_go_on_after_the_valve_has_shut_are_not_taken_for_a_full_tank():
    bench = Bench("flow-switch", ROOMY, plant={"flow_l_per_min": 200}).work_to("fill", run=2)
    for splash in range(20):
        bench.clock.after(
            4_000_000 + 400_000 * splash, lambda: bench.force("level_stop", True, 340)
        )
    bench.work_to("settle", run=2)
    assert bench.plant.volume_l > 98


def deaden_the_levels(bench):
    bench.rig.inject("high-high-dead")
    bench.panel.pins.force("level_stop", False)


@pytest.mark.parametrize(
    ("run", "job", "pulses"), [(1, None, True), (2, REGISTER, True), (2, REGISTER, False)]
)
def test_a_fill_stops_by_the_pulses_or_the_time_when_its_switches_are_dead(run, job, pulses):
    tank = {"sensors": {"pulses": pulses}, "tank": {"scale_min": "-1 L", "scale_max": "1 L"}}
    bench = Bench("flow-switch", ROOMY, tank, job=job, plant={"flow_l_per_min": 120})
    bench.plant.meter.k_factor = 500
    bench.work_to("fill", run=run)
    deaden_the_levels(bench)
    bench.until("Tank should be full")
    assert not bench.plant.energised
    bench.press("C")
    assert "without level_stop" in bench.ends_in("switches-disagree")["detail"]


def test_the_pulses_slow_a_fill_before_they_stop_it():
    bench = Bench(plant={"flow_l_per_min": 400}).work_to("fill")
    deaden_the_levels(bench)
    bench.panel.pins.force("level_slow", False)
    bench.until("Tank should be full")
    assert bench.last_ms("fill_fast off") < bench.last_ms("fill off") - 1000


COMPENSATED = {"id": "M-1", "k_factor": "500 /L", "compensated": True}


@pytest.mark.parametrize(("run", "celsius", "probe"), [(1, 35, {}), (1, -5, {}), (2, 35, None)])
def test_a_compensator_lets_no_more_into_a_tank_whose_switches_are_dead(run, celsius, probe):
    tank, plant = {"sensors": {"meter": probe}}, weather(celsius, celsius) | {"flow_l_per_min": 400}
    bench = Bench("flow-switch", tank, job={"meter": [COMPENSATED]}, plant=plant)
    deaden_the_levels(bench.work_to("fill", run=run))
    bench.until("Tank should be full")
    assert 101 < bench.plant.volume_l < 103.6  # the scale ends at 102 L


def test_switching_the_compensator_off_stops_no_fill_of_a_hot_product():
    tests = [{"test": "normal"}, {"test": "compensator-off"}]
    job = {"limits": {"runs": 1}, "meter": [COMPENSATED | {"tests": tests}]}
    bench = Bench(job=job, plant=weather(48, 48) | {"flow_l_per_min": 400}).work_to_verdict()
    assert len(bench.plant.times("fill on")) == len(bench.runs()) == 3


def test_a_meter_that_is_far_out_can_still_be_proved():
    bench = Bench(plant={"meter_factor": 0.94}).work_to("fill")
    bench.until("Tank should be full")
    bench.press("#")
    bench.work_to("full", run=3)
    assert float(bench.runs()[2]["result"]["meter_factor"]) == pytest.approx(0.94, abs=0.001)


def test_a_fill_by_hand_is_called_by_the_pulses_too():
    bench = Bench("hand", {"switches": {"fitted": []}, "drain": {"ends": "key"}},
                  {"fill": {"two_speed": False}})  # fmt: skip
    bench.work("Fill to the neck").until(lambda: bench.panel.buzzer)
    assert 102 < bench.plant.volume_l < 105


NARROW_TABLE = {
    "name": "Diesel",
    "kind": "table",
    "base_temperature": "15 degC",
    "temperatures": ["10 degC", "20 degC"],
    "factors": ["1.0042", "0.9958"],
    "compressibility": "8e-7 /kPa",
}
WATER = {"name": "Water", "kind": "water", "base_temperature": "20 degC"}


@pytest.mark.parametrize(("liquid", "celsius"), [(WATER, -0.5), (NARROW_TABLE, 25)])
@pytest.mark.parametrize("leaks", [False, True])
def test_a_leak_test_is_judged_beyond_the_range_of_the_liquid_s_formula(liquid, celsius, leaks):
    job = LEAK_TESTED | {"product": [liquid]}
    bench = Bench(job=job, stride=200).work_to("fill")
    bench.plant.instruments.offsets = dict.fromkeys(("tank1", "tank2"), celsius - 20)
    bench.work_to("leak_test").plant.disturb({"line": 0.01 * leaks}, 1)
    bench.work(lambda: bench.step != "leak_test").wait(1000)
    assert bench.fault == ("leak-test-failed" if leaks else None)


def test_raw_pulses_beyond_the_liquid_s_table_are_refused_in_words():
    meter = {"id": "M", "k_factor": "500 /L", "pulse_output": "raw", "factor_in_use": "1"}
    job = {"meter": [meter | {"compensated": True}], "product": [NARROW_TABLE]}
    bench = Bench(job=job, plant=weather(15, 15), stride=200).work_to("fill")
    bench.plant.instruments.offsets = {"meter": 10}
    bench.work(lambda: bench.fault or bench.screen[3].startswith("B="))
    assert not bench.fault and bench.shows("emperature")


def test_a_meter_that_gets_no_wet_down_has_its_hose_filled_first():
    bench = Bench(job={"limits": {"runs": 1}}, plant={"meter_factor": 1}, stride=100)
    bench.work_to_verdict().work_to("idle").work_to("ready", run=0)
    bench.plant._hose_room = 0.5
    assert bench.work_to_verdict().session.verdict == "pass"
    run = bench.runs()[-1]
    assert run["number"] == 1 and "queries" not in run
    assert float(run["result"]["error_percent"]) == pytest.approx(0, abs=0.03)


@pytest.mark.parametrize(("error", "step"), [(0.2, -1.5), (0.1, 0)])
def test_a_thermometer_that_steps_between_two_flow_rates_cannot_fail_a_good_meter(error, step):
    job = {"meter": [{"id": "M", "flow_rates": ["400 L/min", "200 L/min"]}]}
    plant = {"meter_factor": 1 / (1 + error / 100)}
    bench = Bench("hand-keyed", ROOMY, job=job, plant=plant, stride=100).work_to("ready", run=3)
    bench.plant.instruments.offsets = {"meter": step}
    bench.restart().press("#")
    bench.work_to_verdict()
    queried = [run["flow_rate"] for run in bench.runs() if "queries" in run]
    assert queried == ["200 L/min"] * (2 if step else 0)
    word = "incomplete" if step else "pass"
    assert bench.session.verdict == bench.on_the_laptop()["verdict"] == word


def test_a_wet_down_that_only_topped_up_a_bottom_neck_tank_is_no_measure_of_the_next_fill():
    bench = Bench("bottom-neck", ROOMY, job=REGISTER, plant={"flow_l_per_min": 200}, stride=100)
    bench.work(lambda: bench.plant.volume_l > 60).restart().acknowledge()
    bench.press("#")
    bench.work(lambda: bench.shows("Tank should be full") or bench.shows("Neck scale"))
    assert bench.shows("Neck scale")


@pytest.mark.parametrize("limit_s", [20, 22, 24])
def test_thermowells_that_differ_are_not_said_to_drift_because_the_tank_cools_slowly(limit_s):
    bench = Bench("flow-switch", {"fill": {"settle_min": "4 s", "settle_max": f"{limit_s} s"}})
    bench.work_to("fill", run=2)
    element = bench.panel.chips["tank1"].element
    element.offset_degc = 2
    bench.rig.every(1000, lambda: setattr(element, "offset_degc", element.offset_degc - 0.015))
    bench.work(lambda: bench.fault)
    assert bench.fault == "temperature-spread"
