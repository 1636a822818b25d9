"""One script runs on real littlefs and on its CPython stand-in, and they must tell one story."""

import contextlib
import io
import json
import sys
from pathlib import Path

import pytest

from provertank import simulator
from provertank.simulator.rig import clock, flash

IMPORTS = f"""
sys.path.append({str(Path(simulator.__file__).parent)!r})
from rig.clock import Clock, Reset
from rig.flash import Flash
"""
STORY = """
import gc, json
clock = Clock()
flash = Flash(clock, "pico", blocks=24, worst_every=10)
fs, story = flash.fs, {}

def put(path, mode, data):
    with fs.open(path, mode) as file:
        file.write(data)

def get(path):
    with fs.open(path, "rb") as file:
        return file.read()

def failure(action, *arguments):
    try:
        action(*arguments)
    except OSError as error:
        return error.args[0]

fs.mkdir("/data")
put("/data/log", "wb", b"a" * 1000)
story["listing"] = [list(entry) for entry in fs.ilistdir("/data")]
story["free"] = fs.statvfs("/")[3]
story["errors"] = [
    failure(get, "/absent"), failure(fs.mkdir, "/data"), failure(fs.remove, "/data"),
    failure(put, "/absent/log", "wb", b""), failure(put, "/big", "wb", bytes(100_000)),
]
fs.remove("/big")

before, outcomes = flash.snapshot(), []
for inside in (False, True):
    for after in range(100):
        fs = flash.restore(before)
        flash.cut_power(after, inside)
        try:
            put("/data/log", "ab", b"b" * 500)
        except Reset:
            clock.restart()
            fs = flash.mount()
            gc.collect()
            outcomes.append(get("/data/log").count(b"b"))
        else:
            break
flash.cancel_cut()
story["cuts"] = len(outcomes)
story["whole"] = set(outcomes) <= {0, 500} and outcomes[0] == 0

fs.open("/data/log", "ab").write(b"never closed" * 500)
fs = flash.mount()
[bytes(100) for _ in range(100)]
gc.collect()
story["size"] = fs.stat("/data/log")[6]

gaps = []
erases = flash.erases
for _ in range(10):
    start = clock.now_us
    put("/data/log", "ab", b"c" * 100)
    gaps.append((clock.now_us - start) // 1000)
story["erases"], story["append_ms"] = flash.erases - erases, sorted(gaps)
story["counted"] = sum(flash.erase_counts) == flash.erases
print(json.dumps(story))
"""


@pytest.mark.parametrize("runtime", ["micropython", "cpython"])
def test_flash_behaves_as_littlefs_on_a_board_does(runtime, micropython):
    if runtime == "micropython":
        printed = micropython(IMPORTS + STORY)
    else:
        names = {"Clock": clock.Clock, "Reset": clock.Reset, "Flash": flash.Flash, "sys": sys}
        with contextlib.redirect_stdout(io.StringIO()) as output:
            exec(STORY, names)
        printed = output.getvalue()
    story = json.loads(printed)
    assert story["listing"] == [["log", 0x8000, 0, 1000]]
    assert story["free"] == 24 - 3 * 2 - 1  # a pair each for superblock, root and /data
    assert story["errors"] == [2, 17, 39, 2, 28]
    assert story["cuts"] >= 6 and story["whole"]
    assert story["size"] == 1500
    assert 10 <= story["erases"] <= 12 and story["counted"]
    assert 45 <= story["append_ms"][0] < 60 and 400 <= story["append_ms"][-1] < 470


@pytest.mark.parametrize(("board", "kib"), [("pico", 1408), ("pico2", 3072), ("esp32_s3", 6144)])
def test_each_board_has_its_own_filesystem_size(board, kib):
    block, _, blocks = flash.Flash(clock.Clock(), board).fs.statvfs("/")[:3]
    assert block * blocks == kib * 1024
