"""Each run of a worksheet through the core."""

import re
from collections.abc import Callable
from typing import Any

from prover.errors import InputError
from provertank.reading import Problem

Table = dict[str, Any]

_KEPT = ("status", "reason", "adjustments", "direction")
_NUMBERED = re.compile(r"(fill|step) (\d+), (.*)")


def computed(entries: Table, compute_run: Callable[[Table, Table], Table]) -> list[Table]:
    """A row for each run. One that is not counted has a result only if its readings give one."""
    rows = []
    for index, run in enumerate(entries["run"]):
        row = {"number": index + 1} | {key: run[key] for key in _KEPT if key in run}
        try:
            row |= compute_run(entries, run)
        except InputError as error:
            if run["status"] == "counted":
                raise _located(str(error), index, run) from None
        rows.append(row)
    return rows


def _located(message: str, index: int, run: Table) -> Problem:
    """The core's errors start with the key at fault, which leads to its line or cell."""
    key: list[str | int] = ["run", index]
    table = run
    if numbered := _NUMBERED.fullmatch(message):
        name, position, message = numbered[1] + "s", int(numbered[2]) - 1, numbered[3]
        key, table = [*key, name, position], run[name][position]
    first, rest = re.split(r"[: ]+", message, maxsplit=1)
    if rest == "is missing":
        return Problem("missing; add it", *key, *first.split("."))
    path = first.split(".")
    if path[0] in table and not rest.startswith(("-", "/")):
        return Problem(rest, *key, *path)
    return Problem(message, *key)


def wants_budget(entries: Table) -> bool:
    """A worksheet asks for a budget by stating any uncertainty in that form."""
    references = entries.get("measure", []) + entries.get("weight", [])
    return any("uncertainty" in table for table in [entries, *references])
