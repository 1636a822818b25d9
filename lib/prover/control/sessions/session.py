"""What a proving and a calibration share: their opening record, and the count of their runs.

Only the runs of the group in hand are in RAM. Each other group is a summary and its runs' numbers,
by which they can be read from the journal again.
"""

from prover import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Container, Mapping
    from typing import TypeVar

    from prover.control.drain_rules import Drain
    from prover.control.sessions.open_run import OpenRun
    from prover.shapes.readings import Readings, Status
    from prover.shapes.records import Opening, Run
    from prover.shapes.results import JudgedRun, Summary

    Table = TypeVar("Table", bound=Mapping[str, object])

# Values that go without saying; leaving them out saves flash.
_IMPLIED = {
    "scale_factor": "1",
    "bottom_scale_factor": "1",
    "coverage_factor": "2",
    "direction": "fill",
    "wires": 4,
    "gain": "1",
    "offset": "0 degC",
}


def stated(table: "Table", keys: str) -> "Table":
    """Return a copy with only those keys, where they say something."""
    return {  # type: ignore[return-value]
        key: table[key]
        for key in keys.split()
        if table.get(key) and table[key] != _IMPLIED.get(key)
    }


class RunGroup:
    """The runs of one test at one flow rate, between two adjustments."""

    def __init__(self, key: "tuple[int, str, str]") -> None:
        self.key = key  # as `group_key` gives it
        self.numbers: list[int] = []  # of those that count, and those discarded with their figures
        self.summary: Summary | None = None  # None once its runs have changed

    def add(self, number: int) -> None:
        self.numbers.append(number)
        self.summary = None

    def sum_up(self, summary: "Summary | None") -> None:
        self.summary = summary


def group_key(run: "JudgedRun") -> "tuple[int, str, str]":
    """Return what the runs of one group share: the stage, the flow rate and the test."""
    return run.get("adjustments", 0), run.get("flow_rate", ""), run.get("test", "")


class Session:
    delivers = False
    counts_pulses = False
    rate = ""  # the flow rate that is due

    def __init__(self, setup: "Opening") -> None:
        self.setup = setup
        self.seq = 0  # of the opening record
        self.valid_until = ""  # the day after which one of its certificates has expired
        self.number = 0  # of the latest run
        self.adjustments = 0
        self.leak_test_due = False
        self.groups: list[RunGroup] = []
        self.runs: list[JudgedRun] = []  # of the group in hand
        self.saved: list[int] = []  # the numbers of all the runs that count
        # What the menus show.
        self.verdict: str | None = None  # set when no more runs are wanted
        self.result_line = ""  # the latest result, or other news
        self.progress = ""  # what comes next, and at which rate; or the verdict
        self.headline = ""  # why it comes next, or the reason for the verdict
        self.details: list[str] = []  # further pages, of two lines each
        # What later runs are compared with.
        self.last_readings: Readings = {}  # whose places the next are typed into
        self.first_readings: list[str] = []  # the names of those that the first counted run had
        # The first counted run whose temperatures were not queried, with only its readings.
        self.temperature_run: JudgedRun | None = None
        self.stop_level = ""  # the scale after a fill

    def mark_expired(self) -> None:
        self.setup["certificate"]["expired"] = True

    def opened(self, seq: int, valid_until: str, date: "str | None") -> None:
        """Note that the opening record is written, and drop what only the laptop reads of it."""
        self.seq, self.valid_until = seq, valid_until
        if date:
            self.setup["date"] = date
        for key in ("sensors", "customer", "site", "technician"):
            self.setup.pop(key, None)  # type: ignore[misc]

    def report(self, line: str) -> None:
        """Put a piece of news on the menu between runs."""
        self.result_line, self.headline = line, ""

    def show_result(self, line: str) -> None:
        self.result_line = line

    def stand(
        self, verdict: "str | None", progress: str, headline: str, details: "list[str]"
    ) -> None:
        """Note where the work stands, in the menus' words."""
        self.verdict, self.progress = verdict, progress
        self.headline, self.details = headline, details

    def new_run(self, status: "Status") -> "Run":
        self.number += 1
        run: Run = {"proving": self.seq, "number": self.number, "status": status}
        if self.adjustments:
            run["adjustments"] = self.adjustments
        return run

    def add(self, run: "Run") -> None:
        """Take in a run that has ended, whether just now or before a restart."""
        self.number = run["number"]
        self.adjustments = max(self.adjustments, run.get("adjustments", 0))
        if run["status"] == "counted":
            self.saved.append(self.number)
            self.first_readings = self.first_readings or list(run["readings"])
            self._note_counted(run)
        elif run["status"] == "wet-down":
            self.result_line = "Tank is wetted"
        else:
            self.result_line = "Run %d is void" % self.number
        if "result" in run or "discarded" in run:
            group = self.group(group_key(run))
            self.runs = (self.runs if self.holds(group) else []) + [run]
            group.add(self.number)
            self.verdict = None

    def strike(self, record: "Run") -> None:
        """Take in a record that voids or corrects a saved run."""
        number = record["strikes"]
        for group in self.groups:
            if number in group.numbers:
                group.sum_up(None)
        self.runs, self.verdict = [], None
        self.stop_level, self.last_readings = "", {}  # they may be this run's
        if self.temperature_run and self.temperature_run["number"] == number:
            self.temperature_run = None
        if "correction" in record:
            run: JudgedRun = {"number": number, "status": "counted"}
            run["readings"] = record["correction"]["readings"]
            run["result"] = record["correction"]["result"]
            run["queries"] = record["correction"]["queries"]
            self._note_counted(run)
        else:
            self.saved.remove(number)
            self.result_line = "Run %d is void" % number

    def group(self, key: "tuple[int, str, str]") -> RunGroup:
        """Return the group with that key, which is new if it has no run yet."""
        for group in self.groups:
            if group.key == key:
                return group
        self.groups.append(RunGroup(key))
        return self.groups[-1]

    def holds(self, group: RunGroup) -> bool:
        """Return whether the runs in hand are that group's."""
        return [run["number"] for run in self.runs] == group.numbers

    def take_in_hand(self, runs: "list[JudgedRun]") -> None:
        self.runs = runs

    def _note_counted(self, run: "JudgedRun") -> None:
        if "measure_volume" in run["readings"]:
            return  # a small measure's readings are unlike the tank's
        self.last_readings = stated(
            run["readings"],
            "tank_temperatures pulses meter_start meter_end meter_temperature meter_pressure",
        )
        is_queried = any("temperature" in name for name in run.get("queries", ()))
        if not (self.temperature_run or is_queried):
            number, readings = run["number"], self.last_readings
            self.temperature_run = {"number": number, "status": "counted", "readings": readings}

    def use_drain(self, drain: "Drain", run: "OpenRun", filled_at: int) -> None:
        """Give a counted run the last drain, as liquid enters. That drain serves no other run."""
        drain.lapse()
        if not self.delivers:
            timings = drain.timings.copy()
            timings["standing_ms"] = max(filled_at - drain.ended_at, 0)
            run.note_drain(timings)
            if drain.bottom_reading:
                run.note_typed({"bottom_reading": drain.bottom_reading})

    def note_stop_level(self, scale_reading: str, queries: "Container[str]" = ()) -> None:
        """Note where a fill stopped, unless one of its queries casts doubt on that."""
        if "level-fell" not in queries and "scale-reading" not in queries:
            self.stop_level = scale_reading

    def owe_leak_test(self) -> None:
        """Note that a leak test was cut short, so that no verdict is given until one has passed."""
        self.leak_test_due = True

    def leak_tested(self, passed: bool) -> None:
        """Note a leak test's outcome. A leak may be an old one, so no run stands after it."""
        self.leak_test_due = not passed
        if not passed:
            self.result_line = "Leak: no run counts"
            self.verdict, self.groups, self.runs, self.saved = None, [], [], []

    def adjust(self) -> None:
        """Begin a new stage, in whose verdict the runs so far have no part."""
        self.adjustments += 1
        self.result_line = "Adjusted: as left"
        self.verdict, self.runs = None, []
