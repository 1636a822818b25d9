"""Serves the laptop's frames: one a poll while anything moves, or else a few."""

from controller.storage.pieces import parse_json
from prover import const
from prover.errors import InputError
from prover.link import frames
from prover.records import codec

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Mapping
    from typing import Any

    from controller.storage.journal import Journal
    from prover.shapes.replies import JournalPage

    Result = Mapping[str, object] | list[bytes]  # or the pieces of one that is JSON already
    # It takes arguments as parsed. A slow one is a generator, which is resumed once a poll.
    Command = Callable[[dict[str, Any]], Result | Generator[None, None, Result]]

_PATIENCE = 25  # polls that a reply may hold up the requests behind it
_SEGMENTS_A_PAGE = 48
_FRAMES_A_QUIET_POLL = 4
_NOTHING_AHEAD = (0, 0, b"")


class LinkServer:
    def __init__(
        self,
        port: "Any",
        journal: "Journal",
        commands: "dict[str, Command]",
        may_write_flash: "Callable[[], bool]",
        scan_keys: "Callable[[], None]" = lambda: None,
    ) -> None:
        self._port = port
        self._journal = journal
        self._commands = commands
        self._may_write_flash = may_write_flash
        # A whole answer, with a collection in it, takes longer than a key's quick tap.
        self._scan_keys = scan_keys
        self._receiver = frames.Receiver(frames.REQUEST)
        self._unsent = b""
        self._blocked_polls = 0
        self._session: "bytes | None" = None
        self._call = 0
        self._ahead = _NOTHING_AHEAD  # segment, offset and bytes, read earlier in this poll
        # A call's request and its reply stay in pieces: the heap may have no block for all of one.
        self._request: "list[bytes]" = []
        self._reply: "list[bytes]" = []
        self._complete = False  # the request is, and has yet to be run
        self._last_frame = (b"", b"", b"")  # of that request, which the reply answers
        self._slow_command: "Any" = None

    def poll(self) -> None:
        quiet, self._ahead = self._may_write_flash(), _NOTHING_AHEAD
        if quiet:
            self._journal.save_acknowledgement()
        for _ in range(_FRAMES_A_QUIET_POLL if quiet else 1):
            # Behind a host that has stopped reading, each reply replaces the last: `stop` still
            # gets through and nothing queues.
            frame = None
            if not self._complete and (not self._unsent or self._blocked_polls >= _PATIENCE):
                frame = self._receive()
            if frame:
                self._last_frame = frame
                kind, payload = self._answer(frame[0], frame[2])
                self._scan_keys()
            if self._complete:  # run from here, which leaves a command more of the stack
                self._run()
                if self._slow_command:
                    return
                self._scan_keys()
                frame = self._last_frame
                kind, payload = self._answer(frame[0], frame[2])
            if frame:
                self._unsent = frames.encode(frames.REPLY, kind, frame[1], payload)
            if self._unsent:
                self._send()
            if self._unsent or not frame or frame[0] != frames.READ:  # another may have taken long
                break

    def _receive(self) -> "tuple[bytes, bytes, bytes] | None":
        frame = self._receiver.take()
        if frame is None and (data := self._port.read(frames.MAX_FRAME)):
            self._receiver.feed(data)
            frame = self._receiver.take()
        return frame

    def _send(self) -> None:
        if self._port.writable():
            taken = self._port.write(self._unsent)
            # A write that took nothing has already waited: do not wait for this reply again.
            self._unsent = self._unsent[taken:] if taken else b""
            self._blocked_polls = 0
        elif self._blocked_polls < _PATIENCE:
            self._blocked_polls += 1

    def _answer(self, kind: bytes, payload: bytes) -> "tuple[bytes, bytes]":
        if kind == frames.HELLO:
            if payload != self._session:
                self._session, self._call, self._request, self._reply = payload, 0, [], []
            return frames.DONE, b"%d" % frames.PROTOCOL
        if kind in (frames.READ, frames.SUM):
            try:
                return frames.DONE, self._read(kind, payload)
            except (ValueError, OSError):
                return frames.FAILED, b"no such part of the journal"
        if kind not in (frames.CALL, frames.GET):
            return frames.FAILED, b"unknown kind of frame"
        try:
            session, call, offset, total, piece = payload.split(b" ", 4)
            numbers = _number(call), _number(offset), _number(total)
        except ValueError:
            return frames.FAILED, b"malformed frame"
        if session != self._session:
            return frames.NO_SESSION, b""
        return self._exchange(kind, numbers[0], numbers[1], numbers[2], piece)

    def _read(self, kind: bytes, payload: bytes) -> bytes:
        segment, offset, count = [_number(field) for field in payload.split(b" ")]
        if count > (frames.MAX_SUM if kind == frames.SUM else frames.MAX_READ):
            raise ValueError
        if kind == frames.SUM:
            return b"%08x" % self._journal.checksum(segment, offset, count)
        # Opening a file takes longer than all else, so a poll's frames share one reading.
        held, start, data = self._ahead
        if held != segment or not start <= offset < offset + count <= start + len(data):
            start, data = offset, self._journal.read(segment, offset, count * _FRAMES_A_QUIET_POLL)
            if data.startswith(b"\xff"):  # the damage may lie beyond what was asked for
                data = self._journal.read(segment, offset, count)
            self._ahead = segment, start, data
        data = data[offset - start : offset - start + count]
        escaped = frames.escape(data)
        if len(escaped) > frames.MAX_PAYLOAD:
            return frames.escape(data[: frames.MAX_PAYLOAD // 2])
        return escaped

    def _exchange(
        self, kind: bytes, call: int, offset: int, total: int, piece: bytes
    ) -> "tuple[bytes, bytes]":
        """Take a piece of a request or give one of its reply. A repeated frame runs nothing."""
        if total > frames.MAX_MESSAGE:
            return frames.FAILED, b"a request may have %d bytes at most" % frames.MAX_MESSAGE
        if call > self._call:
            self._call, self._request, self._reply = call, [], []
        if call == self._call and kind == frames.CALL and not self._reply:
            received = sum(map(len, self._request))
            if piece and offset == received and offset + len(piece) <= total:
                self._request.append(piece)
                received += len(piece)
            self._complete = received >= total
            return frames.DONE, b""
        if call < self._call or not self._reply:
            return frames.FAILED, b"no such call"
        start = offset if kind == frames.GET else 0
        size, wanted = 0, b""
        for part in self._reply:
            if size + len(part) > start and len(wanted) < frames.MESSAGE_PIECE:
                wanted += part[max(start - size, 0) :]
            size += len(part)
        return frames.DONE, b"%d " % size + wanted[: frames.MESSAGE_PIECE]

    def _run(self) -> None:
        """Run the complete request, or the next part of a slow one, and keep its reply."""
        self._complete, self._reply = False, [b'{"error":"it failed"}']
        slow, self._slow_command = self._slow_command, None
        reply: "dict[str, object]"
        try:
            if slow:
                try:
                    slow.send(None)
                    result = slow
                except StopIteration as finished:
                    result = finished.value
            else:
                name, arguments = parse_json(self._request)
                result = self._command(name)(dict(arguments))
            if hasattr(result, "send"):
                self._complete, self._slow_command = True, result
                return
            if isinstance(result, list):
                self._reply = [b'{"result":'] + result + [b"}"]
                return
            reply = {"result": result}
        except InputError as error:
            reply = {"error": str(error)}
        except (ValueError, LookupError, TypeError, AttributeError, RuntimeError) as error:
            reply = {"error": "the request is malformed (%s)" % type(error).__name__}
        self._scan_keys()
        self._reply = codec.json_pieces(reply)
        if sum(map(len, self._reply)) > frames.MAX_MESSAGE:
            self._reply = [b'{"error":"the reply is too long"}']

    def _command(self, name: str) -> "Command":
        if name == "journal":
            return self._describe_journal
        if name == "acknowledge":
            return self._acknowledge
        if name not in self._commands:
            raise InputError("this firmware has no command %s: run `prover deploy`" % name[:40])
        return self._commands[name]

    def _describe_journal(self, arguments: "dict[str, Any]") -> "JournalPage":
        journal = self._journal
        segments = journal.segments(arguments.get("after", 0), _SEGMENTS_A_PAGE + 1)
        return {
            "identity": journal.identity,
            "format": codec.VERSION,
            "last_seq": journal.last_seq,
            "acknowledged": journal.acknowledged,
            "room": journal.room(),
            "segments": [list(segment) for segment in segments[:_SEGMENTS_A_PAGE]],
            "more": len(segments) > _SEGMENTS_A_PAGE,
        }

    def _acknowledge(self, arguments: "dict[str, Any]") -> "dict[str, object]":
        journal, seq = self._journal, arguments["seq"]
        known = type(seq) is int and seq <= journal.last_seq
        if not known or arguments["identity"] != journal.identity:
            raise InputError("this journal has no such record")
        journal.acknowledge(seq)
        return {}


def _number(field: bytes) -> int:
    if not field.isdigit() or len(field) > 9:
        raise ValueError
    return int(field)
