"""The PIO program is the board's own function, assembled by Adafruit's assembler and emulated."""

import random
from collections import deque
from dataclasses import replace
from types import FunctionType

import adafruit_pioasm
import pytest
from pioemu import State, emulate

from controller.drivers import pulses
from tests.hardware.bench import BOARDS, Bench

PIN = 26
CYCLES_A_US = pulses.CLOCK_HZ // 1_000_000


def assembled(program):
    lines = []
    names = {"pin": "pin", "x_dec": "x--", "y_dec": "y--", "y": "y"}
    names["label"] = lambda name: lines.append(f"{name}:")
    names["set"] = lambda register, value: lines.append(f"set {register} {value}")
    names["jmp"] = lambda *operands: lines.append(f"jmp {' '.join(operands)}")
    FunctionType(program.__code__, names)()
    return list(adafruit_pioasm.assemble("\n".join(lines)))


class EmulatedStateMachine:
    def __init__(self, x=0):
        self.state = State(x_register=x)
        self.opcodes = assembled(pulses.program)

    def active(self, on):
        self.running = on

    def hold(self, level, us):
        assert self.running
        self.state = self._run(self.opcodes, self.state, level, us * CYCLES_A_US)

    def exec(self, opcode):
        after = self._run([opcode], replace(self.state, program_counter=0), 0, 1)
        self.state = replace(after, program_counter=self.state.program_counter)

    def get(self):
        (word,) = self.state.receive_fifo
        self.state = replace(self.state, receive_fifo=deque())
        return word

    def _run(self, opcodes, start, level, cycles):
        def pins(state: State) -> int:
            return level << PIN

        steps = emulate(
            opcodes,
            stop_when=lambda _, state: state.clock >= start.clock + cycles,
            initial_state=start,
            input_source=pins,
            jmp_pin=PIN,
        )
        return list(steps)[-1][1]


@pytest.mark.parametrize("x", [0, 7, 2**31 + 7, 2**32 - 1])
def test_the_count_is_exact_across_roll_over_and_reading_does_not_disturb_it(x):
    machine = EmulatedStateMachine(x)
    counter = pulses.PioCounter(machine)
    chance = random.Random(x)
    for sent in range(1, 21):
        for level in (0, 1):
            width = chance.randint(14, 30)
            first = chance.randint(1, width - 1)
            machine.hold(level, first)
            assert counter.value() in (sent - 1, sent)
            machine.hold(level, width - first)
        assert counter.value() == sent


def test_spikes_under_12_us_are_not_pulses():
    machine = EmulatedStateMachine()
    counter = pulses.PioCounter(machine)
    for resting in (1, 0):
        for spike_us in (1, 5, 12):
            machine.hold(resting, 20)
            machine.hold(1 - resting, spike_us)
    assert counter.value() == 0
    machine.hold(1, 20)
    assert counter.value() == 1


@pytest.mark.parametrize("board", BOARDS)
def test_the_count_is_exact_while_interrupts_are_off_for_400_ms(board):
    bench = Bench(board, pulses=True)
    bench.plant.meter.k_factor = 500
    bench.hardware.output_pin("fill")(1)
    for _ in range(100):
        bench.clock.stall(400_000, True)
        assert bench.hardware.pulses() == bench.plant.pulses()
    before = bench.plant.pulses()
    assert before > 32_000  # where an ESP32's counter rolls over
    bench.hardware.configure(bench.tank["sensors"])
    bench.clock.advance(1_000_000)
    assert bench.hardware.pulses() == bench.plant.pulses() - before > 0


def test_a_tank_without_a_pulse_input_counts_nothing():
    assert Bench().hardware.pulses() == 0
