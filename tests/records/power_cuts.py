"""Runs on MicroPython: cuts power before and inside every flash operation, on real littlefs.

For each scenario it prints the number of cuts and which outcomes they had.
"""

import json
import os
import sys

import samples
from rig.clock import Clock, Reset
from rig.flash import Flash

from controller.storage.journal import Journal
from controller.storage.settings import Settings
from prover.records import codec

RUN = samples.counted_run(1, 2, {"meter_factor": "1.001", "error_percent": "-0.1"})
HELD = {"proving": 1, "number": 2, "status": "void", "reason": "interrupted"}
OLD = {"tank": {"volume": "1000 L"}, "notes": {f"n{n}": "old" * 9 for n in range(40)}}
NEW = {"tank": {"volume": "1001 L"}, "notes": {f"n{n}": "new" * 9 for n in range(40)}}


class Board:
    def __init__(self, snapshot=None):
        self.flash = Flash(Clock(), "pico")
        self.flash.timed = False
        if snapshot:
            self.flash.restore(snapshot)
        self.fs = self.flash.fs

    def boot(self):
        self.journal = Journal(self.fs, lambda: 1_800_000_000, os.urandom)
        self.settings = Settings(self.fs, self.journal)
        return self

    def lines(self):
        lines = []
        for segment, size in self.journal.segments(0, 99):
            lines += self.journal.read(segment, 0, size).splitlines(True)
        return lines


def check_chain(board):
    """Every line is intact and linked, and the next record carries on from the last."""
    board.journal.append("boot", {})
    lines = board.lines()
    for before, line in zip(lines, lines[1:]):  # noqa: B905
        assert codec.sequence_number(line) == codec.sequence_number(before) + 1
        assert json.loads(line)["prev"] == codec.link(before)
    return lines[:-1]


def cuts(snapshot, act):
    """The flash as each possible cut in `act` leaves it, and last of all uncut."""
    after = 0
    while True:
        for inside in (False, True):
            board = Board(snapshot)
            try:
                act(board, lambda: board.flash.cut_power(after, inside))  # noqa: B023
            except Reset:
                board.flash.mount()  # which disconnects any file left open
                yield board.flash.snapshot()
            else:
                yield board.flash.snapshot()
                return
        after += 1


def while_running(action):
    def act(board, arm):
        board.boot()
        arm()
        action(board)

    return act


def while_booting(board, arm):
    arm()
    board.boot()


def append_run(board):
    board.journal.append("run", RUN)


def appending(board, action=append_run):
    before, acknowledged = board.lines(), board.journal.acknowledged
    complete = Board(board.flash.snapshot()).boot()
    action(complete)
    newest = complete.lines()[-1]
    for snapshot in cuts(board.flash.snapshot(), while_running(action)):
        found = Board(snapshot).boot()
        assert found.journal.identity == board.journal.identity
        lines = check_chain(found)
        saved = lines[-1] == newest
        old = lines[:-1] if saved else lines
        assert old == before[len(before) - len(old) :]
        assert codec.sequence_number(old[0]) <= acknowledged + 1
        yield ("saved" if saved else "absent") + ("" if len(old) == len(before) else " reclaimed")


def append():
    board = Board().boot()
    # Twelve in a row cross a block's end and make littlefs compact its metadata.
    for _ in range(12):
        append_run(board)
        yield from appending(board)


def fill_segment(board):
    append_run(board)
    while board.journal.segments(0, 99)[-1][1] < 32700 - 340:
        append_run(board)


def segment_change():
    board = Board().boot()
    fill_segment(board)
    yield from appending(board)
    append_run(board)
    assert len(board.journal.segments(0, 99)) == 2


def reclaim():
    board = Board()
    with board.fs.open("/program", "wb") as file:
        for _ in range(322):
            file.write(bytes(4088))
    board.boot()
    while board.journal.has_room():
        append_run(board)
    board.journal.acknowledge(board.journal.segments(0, 2)[1][0] + 5)
    board.journal.save_acknowledgement()
    snapshot = board.flash.snapshot()

    def start_and_record(board):
        assert board.journal.has_room()
        append_run(board)

    yield from appending(board, start_and_record)
    assert Board(snapshot).boot().lines() == board.lines()


def acknowledgement():
    board = Board().boot()
    append_run(board)

    def acknowledge(board):
        board.journal.acknowledge(1)
        board.journal.save_acknowledgement()

    for snapshot in cuts(board.flash.snapshot(), while_running(acknowledge)):
        found = Board(snapshot).boot()
        assert (found.journal.identity, found.lines()) == (board.journal.identity, board.lines())
        yield f"acknowledged {found.journal.acknowledged}"


def first_boot():
    for snapshot in cuts(Board().flash.snapshot(), while_booting):
        assert check_chain(Board(snapshot).boot()) == []
        yield "empty"


def twice(board, action):
    """Each cut in `action`, followed by each cut in the boot that recovers from it."""
    for first in cuts(board.flash.snapshot(), while_running(action)):
        for second in cuts(first, while_booting):
            yield Board(second).boot()


def held_run():
    board = Board().boot()
    board.journal.append("boot", {})

    def run(board):
        board.journal.hold(HELD)
        append_run(board)

    for found in twice(board, run):
        yield " ".join([codec.decode(line)["status"] for line in check_chain(found)[1:]])


def parameter_save():
    board = Board().boot()
    board.settings.save("tank", OLD)
    before = board.lines()
    for found in twice(board, lambda board: board.settings.save("tank", NEW)):
        lines = check_chain(found)
        assert lines[: len(before)] == before
        changes = [
            change
            for line in lines[len(before) :]
            for change in codec.decode(line)["changes"].items()
        ]
        if found.settings.tank == OLD:
            assert (found.settings.seal_count, changes) == (1, [])
            yield "old"
        else:
            assert (found.settings.tank, found.settings.seal_count) == (NEW, 2)
            assert len(changes) == len(dict(changes)) == 41
            assert dict(changes)["tank.volume"] == ["1000 L", "1001 L"]
            yield f"new in {len(lines) - len(before)} records"


outcomes = list(globals()[sys.argv[-1]]())
print(json.dumps({"cuts": len(outcomes), "outcomes": sorted(set(outcomes))}))
