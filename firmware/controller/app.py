"""Puts the controller and its cable together."""

from controller.commands import Commands
from controller.link_server import LinkServer
from controller.loop import Controller
from prover import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from controller.hardware import Hardware


def start(hardware: "Hardware") -> Controller:
    controller = Controller(hardware)
    commands = Commands(controller)
    link = LinkServer(
        hardware.port, controller.journal, commands.table, controller.is_quiet, hardware.scan_keys
    )
    controller.start(link.poll, commands.poll)
    return controller


def boot() -> "Controller | None":
    """Start the controller on this board, and return it for main.py to keep going.

    The simulator, which makes the passes itself, returns None in its place.
    """
    from controller.hardware import Hardware

    return start(Hardware())
