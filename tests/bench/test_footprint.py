"""Growth that would cost a Pico its heap or its stack is noticed without an image.

The bounds follow from the budgets of `make emulate`, as docs/architecture.md explains under RAM.
Run that before raising one. With `-s`, these tests print what is in RAM at the worst moment.
"""

import ast
import re

import pytest

from provertank.device.boards import load_order
from tests.bench import footprint
from tests.control.bench import REGISTER, Bench, quick_job, quick_tank

MOST_CODE = 102_000  # bytes of .mpy at once
MOST_STACK = 3250  # of the calls and imports from the main loop to an import
MOST_CALLS = 18  # from the main loop to the parsing of a number, at about 290 bytes of stack each
MOST_NAMES = 2550  # not far beyond, a Pico doubles its table of them: 15 kB in one block
BRINE = {"name": "Brine", "kind": "water", "salinity": "35 g/kg", "base_temperature": "15 degC"}


def a_slip():
    """On a tank that is worked by hand, whose valves' code stays loaded."""
    bench = Bench("hand-keyed", job=REGISTER, plan={"readings": [{"Meter temperature": "24.0"}]})
    bench.work_to("full", run=3).press("5###A#")
    bench.type("0.01")
    for _ in range(3):  # the correction, and the two queries that it raises
        bench.press("#")
    assert bench.runs()[1]["queries"] and bench.runs()[3]["correction"]
    return bench


def an_adjustment():
    plan = {"adjust": 1, "factor": "1.04", "seals": ("41", "42")}
    bench = Bench("hand-keyed", job=REGISTER, plan=plan).work_to("adjust").work_to("ready")
    assert bench.records("adjustment")
    return bench


def brine_with_a_query_and_a_refusal():
    job = {"product": [BRINE], "meter": [{"id": "M-1", "k_factor": "500 /L", "leak_test": True}]}
    bench = Bench("bottom-neck", {"sensors": {"meter": None}}, job=job)
    bench.work("Meter temperature").type("140")
    bench.work(lambda: bench.screen[3] == "B=back")
    bench.press("B")
    bench.work("Meter temperature").type("24")
    bench.work_to("full", run=2)
    assert bench.runs()[1]["queries"]
    return bench


def an_unplanned_meter_and_a_fault():
    bench = Bench(plan={"meter": 1, "product": 2}).work_to("fill", run=2)
    bench.press("D")
    bench.ends_in("aborted")
    return bench


def a_corrected_calibration():
    bench = Bench(plan={"provings": 0, "calibrations": 1}).work_to("full", run=2)
    bench.press("B##A##")
    bench.type("21")
    bench.press("#")
    assert bench.runs()[-1]["correction"]
    return bench


def pushes():
    bench = Bench()
    bench.panel.seal_open = True
    bench.wait(500)
    bench.call("put_settings", what="job", settings=quick_job({"product": [BRINE]}))
    bench.call("put_settings", what="tank", settings=quick_tank("hand"))
    bench.call("selftest", what="thermometers")
    return bench


@pytest.mark.parametrize(
    "work",
    [
        a_slip,
        an_adjustment,
        brine_with_a_query_and_a_refusal,
        an_unplanned_meter_and_a_fault,
        a_corrected_calibration,
        pushes,
    ],
)
def test_no_work_loads_too_much_code_or_imports_too_deep(work):
    with footprint.measured():
        loader = work().rig.loader
    (code, modules), (stack, calls) = max(loader.code), max(loader.stack)
    always = set.intersection(*(set(names) for _, names in loader.code))
    print(f"\nCode {code:,} of {MOST_CODE:,}, stack {stack:,} of {MOST_STACK:,}")
    account = f"Always {footprint.describe(always)}\nThen {footprint.describe({*modules} - always)}"
    print(account)
    assert code <= MOST_CODE, account + "\nPut what is seldom needed in controller/on_demand.py"
    assert stack <= MOST_STACK, calls
    assert len(loader.deepest_calls) <= MOST_CALLS, loader.deepest_calls


def test_the_table_of_names_need_not_double_again():
    names = footprint.names()
    assert {"load_step", "meter_factor"} < names
    print(f"\nNames {len(names):,} of {MOST_NAMES:,}. Private ones, as _name, cost nothing.")
    assert len(names) <= MOST_NAMES


def tree_of(module):
    return ast.parse(load_order.modules()[module].read_text(encoding="utf-8"))


@pytest.mark.parametrize("module", load_order.tables()["ON_DEMAND"])
def test_no_class_is_taken_from_a_module_that_is_loaded_on_demand(module):
    """Its objects would outlive the module, whose globals are emptied."""
    classes = {node.name for node in tree_of(module).body if isinstance(node, ast.ClassDef)}
    for user, source in load_order.modules().items():
        if module in load_order.imports(user):
            text = source.read_text(encoding="utf-8")
            taken = re.findall(rf"\b{module.rpartition('.')[2]}\.(\w+)\(", text)
            for node in tree_of(user).body:
                if isinstance(node, ast.ImportFrom) and node.module == module:
                    taken += [each.name for each in node.names]
            assert not classes.intersection(taken), user


def test_the_steps_import_only_at_their_top():
    for module in load_order.modules():
        if module.startswith("prover.control.steps."):
            functions = [n for n in ast.walk(tree_of(module)) if isinstance(n, ast.FunctionDef)]
            inside = [node for each in functions for node in ast.walk(each)]
            assert not any(isinstance(node, ast.Import | ast.ImportFrom) for node in inside), module
