"""The firmware's peak live heap on the 64-bit port. docs/figures.md gives the method."""

import copy
from tempfile import TemporaryDirectory

from tests.bench import runtime, site

# An interpreter with nothing of the simulator's, not even its names. It counts from zero.
_IMPORT_ALONE = """
import gc, sys
sys.path[:] = ["lib"]
class machine: Pin = None
sys.modules["machine"] = machine
for name in ("boot.py", "main.py"): compile(open(name).read(), name, "exec")
for name in sys.argv[1:]: __import__(name)
gc.collect()
print(gc.mem_alloc())
"""


def measure(stored_runs=1400):
    tank, job = site.quick_tank(), site.quick_job()
    pushes = [
        ("tank", _renamed(tank)),
        ("job", job | {"site": "Yard"}),
        ("tank", tank),
        ("job", job),
    ]
    pattern = site.one_proving()
    found = runtime.measure(
        "heap_peak",
        heap="2M",
        tank=tank,
        job=job,
        pushes=pushes,
        records={"pattern": pattern, "count": stored_runs * len(pattern) // 4},
    )
    simulator = min(found["simulator"])
    names = _import_cost(found["modules"]) - found["import_cost"]
    peaks = {stage: peak - simulator + names for stage, peak in found["peaks"].items()}
    return {
        "heap_peak_bytes": max(peaks.values()),
        "heap_peak_by_stage_bytes": peaks,
        "heap_names_bytes": names,
        "heap_simulator_bytes": dict(zip(("before", "after"), found["simulator"], strict=True)),
        "heap_samples": found["samples"],
        "heap_downloaded_bytes": found["downloaded"],
    }


def _renamed(tank):
    other = copy.deepcopy(tank)
    other["certificate"]["number"] += "-B"
    return other


def _import_cost(modules):
    with TemporaryDirectory() as folder:
        runtime.install("pico", folder)
        return int(runtime.micropython("-c", _IMPORT_ALONE, *modules, folder=folder))
