"""The manual's screens and state diagram. Run this module to write them again."""

import re
from pathlib import Path

from prover.control.sequence import STEPS
from provertank.inputs.settings import example_job, example_tank
from provertank.simulator.rig.rig import Rig
from tests.control.bench import Bench

DOCS = Path(__file__).parents[2] / "docs"


def diagram():
    lines = ["```mermaid", "stateDiagram-v2", "    [*] --> idle"]
    for step, (_, _, _, outcomes) in STEPS.items():
        lines += [f"    {step} --> {to}: {outcome}" for outcome, to in outcomes.items()]
    timed = ",".join(step for step, row in STEPS.items() if row[2])
    return "\n".join(
        [*lines, "    classDef timed stroke-width:4px", f"    class {timed} timed", "```"]
    )


def _example(tank, job, **plan):
    return Bench.around(Rig(example_tank(tank), example_job(job), stride=100), **plan)


def _capture(bench, *texts, keys=""):
    """The display at each text in turn, side by side. Each of the keys is pressed after one."""
    screens = []
    for place, text in enumerate(texts):
        bench.work(lambda text=text: text in "|".join(bench.controller.screen))
        edge = "+" + "-" * 20 + "+"
        screens.append([edge, *(f"|{line:20}|" for line in bench.painted()), edge])
        if keys:
            bench.press(keys[place])
    return "```text\n" + "\n".join(map("  ".join, zip(*screens, strict=True))) + "\n```"


def screens():
    bench = _example("trailer-1000l", "diesel")
    yield "choosing", _capture(bench, "1Prove", "Meter 1/2", "Next: wet-down")
    yield "reading", _capture(bench, "Neck scale", "#=save", "2=drain")
    bench.press("5")
    yield "fixing", _capture(bench, "Fix which run", "Correct a reading", "Reason", keys="##D")
    bench.plan = {"adjust": 1, "factor": "1.04235"}
    yield "adjusting", _capture(bench, "mean MF", "Factor in use", "Key in")
    bench.work("Filling")
    bench.rig.inject("rtd-open")
    yield "fault", _capture(bench, "FAULT")
    bench.rig.clear("rtd-open")
    bench.acknowledge()
    bench.work("2=drain").restart().acknowledge()
    yield "going on", _capture(bench, "#=go on", "1Use it")
    bench = _example("hand-100gal", "truck-us")
    yield "by hand", _capture(bench, "Close drain at", "A=new start", "Fill to the")
    bench = _example("trailer-1000l", "calibration", provings=0, calibrations=1)
    yield "calibrating", _capture(bench, "# as you open it", "Close the measure", "1 counted")


def steps():
    yield "steps", diagram()


PAGES = {DOCS / "operating.md": screens, DOCS / "architecture.md": steps}


def refreshed(path):
    """Each part replaces the fenced block that follows its `<!-- name -->`."""
    page = path.read_text(encoding="utf-8")
    for name, block in PAGES[path]():
        pattern = rf"(?<=<!-- {name} -->\n)```.*?```"
        page, count = re.subn(pattern, lambda _, block=block: block, page, flags=re.DOTALL)
        assert count == 1, name
    return page


if __name__ == "__main__":
    for path in PAGES:
        path.write_text(refreshed(path), encoding="utf-8")
