"""The technician's finger, which taps each key briefly, and times the display's answers."""

import re

from provertank.simulator.rig.chips.panel import Keypad

TAP_US = 80_000
_BETWEEN_TAPS_US = 120_000
_ROWS_LOW, _COLUMNS_LOW = 0xF0, 0x0F
_COUNTDOWN = re.compile(r"\d+:\d\d$")
_RESULT = re.compile(r"Unusual [a-z]|R\d+ .*\d|(MF|V) \d")
_SAVE_PROMPTS = ("#=save", "#=keep")
_AT_REST = ("Idle", "No tank", "Maintenance")  # when the laptop may keep the controller busy


class TappedKeypad(Keypad):
    """Each key is down for 80 ms, whether or not the controller looks.

    A tap is missed unless the controller reads its row and its column while it is down, and has
    read the keypad open twice since the last. A person then taps again, and so does this.
    """

    def __init__(self, clock):
        super().__init__(clock)
        self.on_tap = self.on_miss = lambda key: None
        self.on_read = lambda is_down: None
        self._is_busy = False
        self._reads = set()  # the patterns written to the expander, under which the key was read
        self._open_reads = 2

    def press(self, key):
        super().press(key)
        if not self._is_busy:
            self._tap()

    def _move_finger(self):
        """The simulator's finger moves when the keypad is read. This one keeps its own time."""

    def levels(self):
        self.on_read(bool(self.joined))
        if self.joined:
            self._reads.add(self.latch)
        else:
            self._open_reads += 1
        return super().levels()

    def _tap(self):
        self._is_busy = bool(self.waiting)
        if self.waiting:
            self.joined, self._reads = [self.pins(self.waiting[0])], set()
            self.on_tap(self.waiting[0])
            self._clock.after(TAP_US, self._lift)

    def _lift(self):
        if {_ROWS_LOW, _COLUMNS_LOW} <= self._reads and self._open_reads >= 2:
            self.waiting.pop(0)
        else:
            self.on_miss(self.waiting[0])
        if self._reads:
            self._open_reads = 0
        self.joined = []
        self._clock.after(_BETWEEN_TAPS_US, self._tap)


class Stopwatch:
    """Tells the tally of lost taps, and how long the display took to answer the others.

    A screen asks for keys unless its bottom line is "Wait". Nothing counts in the second after the
    stage `bus` has cut a transfer off, while the panel is set up again.
    """

    def __init__(self, board, keypad):
        self._board = board
        keypad.on_tap, keypad.on_miss = self._note_tap, self._note_miss
        keypad.on_read = self._note_read
        self._read_us = None  # of the keypad's last reading, if a key was then asked for
        self._was_asked = self._has_result = False
        self._tapped = self._saving = None  # when, and what the display showed

    def note_painting(self):
        now_us, shown = self._board.now_us, self._shown()
        if self._board.eye.is_garbled:
            self._tapped = self._saving = None
        if self._tapped and shown != self._tapped[1]:
            self._board.tally.add_event("answer", (now_us - self._tapped[0]) // 1000)
            self._tapped = None
        if self._saving:
            self._time_saving((now_us - self._saving[0]) // 1000, shown)

    def _time_saving(self, ms, shown):
        """Note when the run's result or a query first shows, and when a key is next asked for."""
        asks = shown[3] != self._saving[1] and not shown[3].startswith("Wait")
        if not self._has_result and (asks or _RESULT.match(shown[1])):
            self._has_result = True
            self._board.tally.add_event("saved", ms, self._saving[1].startswith("#=save"))
        if asks:
            self._board.tally.add_event("asks_again", ms)
            self._saving = None

    def _note_read(self, is_down):
        """Note how long the keypad went unread, since few taps happen to fall into a long gap.

        No tap can fall into the gap that begins while the finger is still on a key.
        """
        now_us, shown = self._board.now_us, self._shown()
        is_legible = not self._board.eye.is_garbled and self._board.tally.activity != "pushes"
        asks = is_legible and not shown[0].startswith(_AT_REST) and shown[3] not in ("", "Wait")
        if asks and self._read_us:
            self._board.tally.add_event("unread", (now_us - self._read_us) // 1000)
        self._read_us = now_us if asks and not is_down else None

    def _note_tap(self, key):
        now_us, shown = self._board.now_us, self._shown()
        self._was_asked = shown[3] != "Wait"
        if self._was_asked:
            self._tapped = self._tapped or (now_us, shown)
            if key == "#" and shown[3].startswith(_SAVE_PROMPTS):
                self._saving, self._has_result = (now_us, shown[3]), False

    def _note_miss(self, key):
        if self._was_asked and not self._board.eye.is_garbled:
            self._board.tally.add_event("lost_key", key)
            self._tapped = self._saving = None

    def _shown(self):
        """Return the display's lines, without the countdown, which answers nothing."""
        return [_COUNTDOWN.sub("", line.strip()) for line in self._board.eye.lines()]
