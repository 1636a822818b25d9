"""The controller has written a run as counted before it can know that a later leak test fails."""

import json

import pytest

from prover.records import codec
from tests.reports.samples import Logbook, three_runs


@pytest.mark.parametrize(("passed", "verdict"), [(True, "pass"), (False, "incomplete")])
def test_a_failed_leak_test_voids_only_the_runs_before_it(prover, tmp_path, passed, verdict):
    test = {"start": "1.2 L", "end": "0.4 L", "wait_ms": 60_000, "passed": passed}
    logbook = Logbook().add(three_runs(), events=[("leak_test", test)])
    last_run = codec.decode(logbook.stored().splitlines(True)[-2])
    later = {key: last_run[key] for key in ("proving", "status", "readings", "result", "drain")}
    logbook.journal.append("run", later | {"number": 4})
    archive = "--archive", logbook.into(tmp_path), "--json"

    [proving] = json.loads(prover("list", *archive).stdout)["provings"]
    assert proving["verdict"] == verdict
    runs = json.loads(prover("list", proving["reference"], *archive).stdout)["runs"]
    assert [run["status"] for run in runs] == ["counted" if passed else "void"] * 3 + ["counted"]
    assert prover("verify", *archive).returncode == 0
