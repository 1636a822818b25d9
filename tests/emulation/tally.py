"""Adds up what the emulator's probes report."""

import re
import sys
from collections import Counter, defaultdict
from dataclasses import dataclass
from statistics import median

_STEADY_US = 2_000_000  # a state that is seen for less is a passing one
_ROUTINE_STACK = 4000
TICK_US = 1000
CHATTER = "chatter"
CORRECTING = "correcting"  # a saved run, which takes reading its group back from the journal


@dataclass
class _State:
    us: int = 0
    passes: int = 0
    guard_ns: int = 0
    longest_ns: int = 0
    main_stack: int = 0
    interrupt_stack: int = 0


class Tally:
    """A state is an `activity`, which the stages name, with one set of outputs on."""

    def __init__(self, board):
        self._board = board
        self.activity = "deploy"
        self.asked_for_health = False  # in the laptop's latest request
        self.events = Counter()
        self.saves_ms = defaultdict(list)  # by activity
        self.restarts = []  # of a running controller
        self.worst = {}  # by figure: its value, and where that was seen
        self.steps = defaultdict(lambda: {"heap_free_bytes": None, "main_stack_bytes": 0})
        self._states = defaultdict(_State)
        self._loop_passes = defaultdict(list)
        self._collections_us = []
        self._guarded = False
        self._lowest_heap = None

    def add_load(self, us, passes, guard_ns, longest_ns, main_stack, interrupt_stack):
        self._guarded |= passes > 0
        if self._guarded:
            state = self._states[self.activity, self._board.outputs]
            state.us += us
            state.passes += passes
            state.guard_ns += guard_ns
            state.longest_ns = max(state.longest_ns, longest_ns)
            state.main_stack = max(state.main_stack, main_stack)
            state.interrupt_stack = max(state.interrupt_stack, interrupt_stack)
            if main_stack > _ROUTINE_STACK:
                step = self._step()
                step["main_stack_bytes"] = max(step["main_stack_bytes"], main_stack)
        self._note(max, "main_stack_bytes" if self._guarded else "boot_stack_bytes", main_stack)
        self._note(max, "interrupt_stack_bytes", interrupt_stack)
        if passes:
            board, longest_us = self._board, -(-longest_ns // 1000)
            self._note(max, "any_pass_us", longest_us)
            if board.outputs or board.now_us - board.switched_us < TICK_US:  # or turning them off
                self._note(max, "guard_pass_us", longest_us)

    def add_event(self, name, *values):
        if name == "memory_error" and self.asked_for_health and values[0] % 1024 == 1023:
            return  # MicroPython can find its largest free block only by asking for too much
        self.events[name] += 1
        if name == "restart":
            if self._guarded:
                self.restarts.append(f"restart in {self._place()}")
            self._guarded = False
        elif name == "collection":
            free, largest, us = values
            self._note(min, "heap_free_bytes", free)
            self._note(min, "heap_block_bytes", largest)
            self._collections_us.append(us)
            self._lowest_heap = min(self._lowest_heap or free, free)
            step = self._step()
            step["heap_free_bytes"] = min(step["heap_free_bytes"] or free, free)
        elif name == "loop_pass":
            self._loop_passes[self.activity, self._board.outputs].append(values)
            self._note(max, "loop_silence_ms", values[0] // 1000)
        elif name == "answer":
            self._note(max, "key_to_screen_ms", values[0])
        elif name == "unread":
            self._note(max, "keypad_unread_ms", values[0])
        elif name == "asks_again" and self.activity != CORRECTING:
            self._note(max, "next_prompt_ms", values[0])
        elif name == "saved":
            ms, is_new_run = values  # and not a query that was kept
            self._note(max, "correction_ms" if self.activity == CORRECTING else "save_ms", ms)
            if is_new_run:
                self.saves_ms[self.activity].append(ms)
        elif name in ("memory_error", "misdirected", "lost_key") and self.events[name] <= 10:
            print(f"  {name} {values or ''} in {self._place()}", file=sys.__stdout__, flush=True)

    def take_lowest_heap(self):
        """Return the lowest free heap since this was last called."""
        lowest, self._lowest_heap = self._lowest_heap, None
        return lowest

    def value(self, figure):
        return self.worst[figure][0] if figure in self.worst else None

    def stack_bytes(self):
        """As if the deepest interrupt had come at the main program's deepest moment."""
        if "main_stack_bytes" not in self.worst:
            return None
        guarded = self.value("main_stack_bytes") + self.value("interrupt_stack_bytes")
        return max(guarded, self.value("boot_stack_bytes"))

    def guard_cpu_percent(self):
        steady = [
            _percent(state)
            for (activity, _), state in self._states.items()
            if activity != CHATTER and state.passes and state.us >= _STEADY_US
        ]
        return max(steady, default=None)

    def states(self):
        return {
            f"{activity}: {'+'.join(sorted(outputs)) or 'all off'}": self._describe(
                activity, outputs
            )
            for (activity, outputs), state in self._states.items()
            if state.passes and (state.us >= _STEADY_US or activity == CHATTER)
        }

    def collections(self):
        times = self._collections_us or [0]
        return {
            "count": self.events["collection"],
            "median_ms": median(times) // 1000,
            "longest_ms": max(times) // 1000,
        }

    def _describe(self, activity, outputs):
        state = self._states[activity, outputs]
        periods, work = zip(*self._loop_passes[activity, outputs] or [(0, 0)], strict=True)
        return {
            "seconds": round(state.us / 1e6, 1),
            "guard_percent": _percent(state),
            "mean_pass_us": state.guard_ns // state.passes // 1000,
            "longest_pass_us": -(-state.longest_ns // 1000),
            "loop_period_ms": round(median(periods) / 1000, 1),
            "loop_work_ms": round(median(work) / 1000, 1),
            "longest_loop_ms": max(periods) // 1000,
            "stacks": f"{state.main_stack} + {state.interrupt_stack}",
        }

    def _note(self, worse, figure, value):
        if figure not in self.worst or worse(value, self.value(figure)) != self.value(figure):
            self.worst[figure] = value, self._place()

    def _step(self):
        """By the heading on show, which lags while the next step is loaded."""
        title = re.search(r"[A-Z][a-z]+( [a-z]+)*|FAULT|$", self._board.eye.lines()[0])[0]
        return self.steps[f"{self.activity}: {title}"]

    def _place(self):
        return f"{self.activity} at {self._board.now_us / 1e6:.1f} s: {self._board.screen()}"


def _percent(state):
    return round(state.guard_ns / state.us / 10, 1)
