"""The limits of a drain, to the millisecond. Each limit itself is still valid."""

import pytest

from prover.control.drain_rules import judge

RULES = {
    "ends": "flow-switch",
    "first_min": "40 s",
    "first_max": "1.5 min",
    "final": "30 s",
    "tolerance": "1 s",
    "max_standing": "15 min",
}
GOOD = {"first_ms": 60_000, "final_ms": 30_000}


@pytest.mark.parametrize(
    ("key", "limit", "beyond", "fault"),
    [
        ("first_ms", 40_000, -1, "fast-drain"),
        ("first_ms", 90_000, 1, "slow-drain"),
        ("final_ms", 29_000, -1, "final-drain-short"),
        ("final_ms", 31_000, 1, "final-drain-long"),
        ("standing_ms", 900_000, 1, "stood-too-long"),
    ],
)
def test_each_limit(key, limit, beyond, fault):
    assert judge(RULES, GOOD | {key: limit}) is None
    assert judge(RULES, GOOD | {key: limit + beyond}) == fault


@pytest.mark.parametrize("key", GOOD)
def test_a_stage_that_is_missing_is_an_interruption(key):
    assert judge(RULES, {key: GOOD[key]}) == "drain-interrupted"


def test_a_single_stage_has_no_first_drain():
    rules = {"ends": "single-stage", "final": "30 s", "tolerance": "1 s"}
    assert judge(rules, {"final_ms": 30_000}) is None
    assert judge(rules, {}) == "drain-interrupted"
