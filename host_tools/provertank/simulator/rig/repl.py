"""MicroPython's raw REPL on the simulated board, which is what mpremote talks to.

The desktop build of MicroPython has none of its own. This one declines raw-paste mode, as a
board may, and its ordinary prompt evaluates nothing.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .rig import Rig

_BANNER = b"raw REPL; CTRL-B to exit\r\n>"
_RAW_PASTE = b"\x05A"


class RawRepl:
    def __init__(self, rig: "Rig") -> None:
        self._rig = rig
        self._resets = -1
        self._raw = False
        self._code = bytearray()
        self._names: "dict[str, Any]" = {}

    def poll(self) -> None:
        usb = self._rig.usb
        if self._resets != len(self._rig.resets):
            self._resets, self._raw = len(self._rig.resets), False
            self._forget()
        while usb.readable():
            self._take(usb.read(1))

    def _take(self, byte: bytes) -> None:
        write = self._rig.usb.write
        if byte > b"\x04":
            self._code.extend(byte if self._raw else b"")
            return
        code, self._code = bytes(self._code), bytearray()
        if byte == b"\x01":
            write(b"R\x00" if code == _RAW_PASTE else _BANNER if self._raw else b"\r\n" + _BANNER)
            self._raw = True
        elif byte == b"\x02" or (byte == b"\x03" and not self._raw):
            self._raw = False
            write(b"\r\n>>> ")
        elif byte == b"\x04" and self._raw:
            write(b"OK")
            if code:
                self._run(code)
            else:
                self._soft_reset()

    def _run(self, code: bytes) -> None:
        complaint = ""
        try:
            exec(code.decode(), self._names)
        except Exception as error:
            complaint = self._rig.loader.describe(error).replace("\n", "\r\n")
        self._rig.usb.write(b"\x04" + complaint.encode() + b"\x04>")

    def _soft_reset(self) -> None:
        """In the raw REPL a board runs boot.py again, but not main.py."""
        self._rig.restart_interpreter()
        self._forget()
        self._rig.loader.run_script("boot.py")
        self._rig.usb.write(b"\r\nMPY: soft reboot\r\n" + _BANNER)

    def _forget(self) -> None:
        self._names = self._rig.loader.namespace()
        self._names["print"] = self._print

    def _print(self, *values: object, end: str = "\n") -> None:
        text = " ".join(str(value) for value in values) + end
        self._rig.usb.write(text.replace("\n", "\r\n").encode())
