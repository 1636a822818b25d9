"""The journal on real MicroPython and real littlefs, with the Pico's geometry."""

import json
from pathlib import Path

import pytest

from provertank import simulator
from tests.records import bench

HERE = Path(__file__).parent
PATHS = f"sys.path += {[str(HERE), str(Path(simulator.__file__).parent)]!r}\n"
BOARD = f"""{PATHS}
import gc, json, os, samples
from controller.storage.journal import Journal, JournalFull
from rig.clock import Clock
from rig.flash import Flash
RESULT = {bench.RESULT!r}
flash = Flash(Clock(), "pico")
flash.timed = False
def boot():
    return Journal(flash.mount(), lambda: 1800000000, os.urandom)
"""


@pytest.mark.parametrize(
    ("scenario", "outcomes"),
    [
        ("first_boot", ["empty"]),
        ("append", ["absent", "saved"]),
        ("segment_change", ["absent", "saved"]),
        ("reclaim", ["absent", "absent reclaimed", "saved reclaimed"]),
        ("acknowledgement", ["acknowledged 0", "acknowledged 1"]),
        ("held_run", ["", "counted", "void"]),
        ("parameter_save", ["new in 2 records", "old"]),
    ],
)
def test_a_power_cut_at_any_flash_operation_loses_and_invents_nothing(
    micropython, scenario, outcomes
):
    script = PATHS + (HERE / "power_cuts.py").read_text(encoding="utf-8")
    report = json.loads(micropython(script, scenario, heap="32M"))
    print(report)
    assert report["outcomes"] == outcomes
    assert report["cuts"] >= 3


def test_a_full_flash_refuses_runs_then_faults_and_still_boots(micropython):
    script = """
with flash.fs.open("/program", "wb") as file:
    for _ in range(320):
        file.write(bytes(4088))
journal = boot()
while journal.has_room(3):
    journal.append("run", samples.counted_run(1, 2, RESULT))
runs = journal.last_seq
while journal.append("fault", {"name": "estop", "step": "fill"}):
    pass
faults = journal.last_seq - runs
journal = boot()
kept = journal.segments(0, 1)[0][0], journal.last_seq - runs - faults, journal.append("boot", {})
journal.acknowledge(journal.last_seq)
journal.save_acknowledgement()
print(json.dumps([runs, faults, kept, boot().has_room(3)]))
"""
    runs, faults, kept, room_after_pull = json.loads(micropython(BOARD + script))
    assert runs > 150
    assert faults > 50
    assert kept == [1, 0, 0]
    assert room_after_pull


def test_boot_reads_and_allocates_no_more_for_a_long_journal(micropython):
    script = """
def cost():
    fs = flash.mount()
    opened = []
    class Counting:
        def __getattr__(self, name):
            return getattr(fs, name)
        def open(self, path, mode):
            opened.append(path)
            return fs.open(path, mode)
    gc.collect()
    before = gc.mem_alloc()
    journal = Journal(Counting(), lambda: None, os.urandom)
    gc.collect()
    return len(opened), gc.mem_alloc() - before
samples.add_provings(boot(), 20, RESULT)
cost()
short = cost()
samples.add_provings(boot(), 300, RESULT)
print(json.dumps([short, cost()]))
"""
    short, long = json.loads(micropython(BOARD + script))
    assert long[0] <= 32 + 3  # a segment in pieces of 1 kB, and the small files
    assert long[1] < short[1] + 2500


def test_a_file_that_littlefs_cannot_read_stops_neither_boot_nor_reading(micropython):
    script = """
samples.add_provings(boot(), 25, RESULT)
journal = boot()
(first, _), (second, size) = journal.segments(0, 2)
# A file's blocks start with pointers to the ones before; spoil those in its last.
ending = journal.read(second, size - 12, 12)
for block in flash._data.values():
    if ending in bytes(block):
        block[:8] = b"\\xee" * 8
journal = boot()
print(json.dumps([
    codec.sequence_number(journal.read(first, 0, 1000).splitlines(True)[0]),
    list(set(journal.read(second, 0, 200))), journal.last_seq >= 125, journal.has_room(),
]))
"""
    output = micropython(BOARD + "from prover.records import codec" + script)
    assert json.loads(output) == [1, [0xFF], True, False]


@pytest.mark.parametrize("acknowledged", [False, True])
def test_space_that_vanishes_unforeseen_loses_no_record(micropython, acknowledged):
    script = f"""
journal = boot()
with flash.fs.open("/intruder", "wb") as file:
    for _ in range(320):
        file.write(bytes(4088))
try:
    while journal.last_seq < 1500:
        journal.append("run", samples.counted_run(1, 2, RESULT))
        journal.acknowledge(journal.last_seq * {acknowledged})
except JournalFull:
    pass
print(journal.last_seq, boot().last_seq)
"""
    counted, found = map(int, micropython(BOARD + script).split())
    assert counted == found > 200
    assert (found == 1500) == acknowledged
