from datetime import UTC, datetime

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from tests.hardware.bench import BOARDS, Bench

Y2000, Y2100 = 946_684_800, 4_102_444_800


@given(st.integers(Y2000, Y2100 - 2))
@example(1_835_481_599)  # the last second of 29 February 2028
@example(Y2000 + 366 * 86400 - 1)
def test_set_and_read_agree_with_pythons_calendar(unix):
    bench = Bench()
    assert bench.hardware.set_time(unix)
    moment = datetime.fromtimestamp(unix, UTC)
    assert bench.chips["clock"].registers[:7].hex() == moment.strftime("%S%M%H0%u%d%m%y")
    bench.clock.advance(1_000_000)
    assert bench.hardware.unix_time() == unix + 1
    assert bench.hardware.today() == datetime.fromtimestamp(unix + 1, UTC).date().isoformat()


@pytest.mark.parametrize("board", BOARDS)
def test_time_is_unix_time_whatever_the_ports_epoch_and_outlasts_a_power_cut(board):
    bench = Bench(board)
    bench.hardware.set_time(1_800_000_000)
    bench.clock.advance(90_000_000)
    bench.reset("power")
    assert bench.hardware.unix_time() == 1_800_000_090


@pytest.mark.parametrize(("register", "hour"), [(0x52, 0), (0x41, 1), (0x72, 12), (0x71, 23)])
def test_a_chip_left_in_twelve_hour_mode(register, hour):
    bench = Bench()
    bench.chips["clock"].write(bytes((0, 0, 0, register, 6, 1, 1, 0)))
    assert bench.hardware.unix_time() == Y2000 + 3600 * hour


@pytest.mark.parametrize("failure", ["clock-absent", "clock-ones", "clock-stopped", "i2c-shorted"])
def test_a_failed_clock_is_untrusted(failure):
    bench = Bench()
    bench.inject(failure)
    assert (bench.hardware.unix_time(), bench.hardware.today()) == (None, None)
    assert bench.hardware.set_time(1_800_000_000) == (failure == "clock-stopped")
    assert bench.hardware.unix_time() == (1_800_000_000 if failure == "clock-stopped" else None)


def test_a_clock_that_stands_still_without_saying_so():
    bench = Bench()
    bench.inject("clock-frozen")
    assert bench.hardware.unix_time()
    bench.clock.advance(2_100_000)
    assert bench.hardware.unix_time() is None


@pytest.mark.parametrize(
    "registers",
    [
        "00000000000000",  # a bus held low
        "60000001010126",
        "0a000001010126",
        "00002401010126",
        "00000001290227",
        "00000001310426",
        "00000001011326",
        "00000001018100",  # the year 2100
    ],
)
def test_registers_that_hold_no_real_date(registers):
    bench = Bench()
    bench.inject("clock-frozen")
    bench.chips["clock"].registers[:7] = bytes.fromhex(registers)
    assert bench.hardware.unix_time() is None


@pytest.mark.parametrize("unix", [-1, Y2000 - 1, Y2100])
def test_a_time_that_the_chip_cannot_hold_is_refused(unix):
    bench = Bench()
    before = bench.hardware.unix_time()
    assert not bench.hardware.set_time(unix)
    assert bench.hardware.unix_time() == before
