"""Draws the wiring of a controller that is put together from plug-in modules, as SVG."""

from collections.abc import Callable

from provertank.device.boards import Board
from provertank.device.boards.diagram import BUS, FEEDS, INK, POWER, Sheet

_LEFT, _RIGHT, _ROW = 330, 500, 34
_MODULE_X, _MODULE_WIDTH, _MODULE_PITCH = 640, 210, 96
_BESIDE_X = _MODULE_X + _MODULE_WIDTH + 50

PinName = Callable[[int], str]


def drain_timer(board: Board, pin: PinName) -> str:
    """Return the picture of a Pico with its panel and horn."""
    sheet, height = Sheet(), 560
    _board(sheet, "Raspberry Pi Pico", height)
    sheet.part(20, 80, 230, "USB power bank, or the laptop")
    _from_left(sheet, 80, "USB", 250)
    sheet.box(110, 130, 140, 110)
    sheet.text(150, 176, "MOSFET", "middle")
    sheet.text(150, 194, "switch", "middle")
    horn_wires = (
        ("V+", "VBUS, pin 40", POWER),
        ("IN", pin(board.outputs["horn"]), INK),
        ("GND", "GND, pin 23", INK),
    )
    for row, (terminal, words, colour) in enumerate(horn_wires):
        sheet.text(244, 151 + row * _ROW, terminal, "end")
        _from_left(sheet, 151 + row * _ROW, words, 250, colour)
    sheet.wire("M110 170H80M110 200H80")
    sheet.box(20, 155, 60, 60)
    sheet.text(50, 176, "Horn,", "middle")
    sheet.text(50, 194, "5 V", "middle")
    _jumper(sheet, 290, pin(board.pins["maintenance"]), "GND, pin 33")
    supplies = ("3V3, pin 36", "GND, pin 38")
    _panel(sheet, board, pin, supplies, "5 V from VBUS, pin 40", 370)
    return sheet.svg(height)


def din_rail(board: Board, pin: PinName) -> str:
    """Return the picture of a ready-made module with its switches, relays and panel."""
    sheet, height = Sheet(), 835
    _board(sheet, "RP2350-ETH-8DI-8RO", height)
    sheet.text(12, 40, "Each contact is fed from +24 V switches.", colour=POWER)
    inputs = {name: wiring[0] for name, wiring in board.inputs.items()}
    y = 80
    for name, gpio in (inputs | {"pulse": board.pins["pulse"]}).items():
        source = "K1" if name == "estop" else "its barrier"
        sheet.part(12, y, 230, f"{name}, from {source}")
        _from_left(sheet, y, pin(gpio), 242)
        y += _ROW
    for words, terminal, colour in (
        ("Field 0 V", "COM of the inputs", INK),
        ("+24 V switches", "Power +", POWER),
        ("Field 0 V", "Power −", INK),
    ):
        sheet.text(236, y, words, "end", colour)
        _from_left(sheet, y, terminal, 242, colour)
        y += _ROW
    for name, gpio in board.outputs.items():
        y += 14
        load = {"fill": "Coil of K3", "horn": "Horn"}.get(name, f"Coil of the {name} valve")
        sheet.text(236, y, FEEDS.get(name, "Drain feed"), "end", POWER)
        _from_left(sheet, y, f"{board.terminal(gpio)} COM", 242, POWER)
        y += 24
        sheet.part(75, y, 167, load)
        sheet.wire(f"M75 {y}H66")
        sheet.text(62, y, "Field 0 V", "end")
        _from_left(sheet, y, f"{pin(gpio)} NO", 242)
        y += 24
    _jumper(sheet, y + 24, pin(board.pins["maintenance"]), "GND")
    _panel(sheet, board, pin, ("3V3", "GND"), "5 V from U3", 640)
    return sheet.svg(height)


def _board(sheet: Sheet, title: str, height: int) -> None:
    sheet.box(_LEFT, 20, _RIGHT - _LEFT, height - 40)
    sheet.text((_LEFT + _RIGHT) // 2, 40, title, "middle")


def _from_left(sheet: Sheet, y: int, terminal: str, start: int, colour: str = INK) -> None:
    sheet.wire(f"M{start} {y}H{_LEFT}", colour)
    sheet.text(_LEFT + 8, y, terminal)


def _jumper(sheet: Sheet, y: int, pin: str, ground: str) -> None:
    _from_left(sheet, y, pin, 250)
    _from_left(sheet, y + 24, ground, 250)
    sheet.box(20, y - 11, 230, 46)
    sheet.text(135, y + 12, "Maintenance jumper, left open", "middle")


def _panel(
    sheet: Sheet, board: Board, pin: PinName, supplies: tuple[str, str], five_volts: str, top: int
) -> None:
    """Draw the four wires of the I2C bus from `top` down, and each module that hangs on them."""
    # Each module, and what is plugged into it.
    modules = {
        "clock": ("DS3231 clock", []),
        "keypad": ("PCF8574 of the keypad", ["4×4 keypad: rows to P0–P3,", "columns to P4–P7"]),
        "expander": (
            "PCF8574 of the seal",
            ["Seal switch: P6 to GND", "Remote key: P7 to GND"],
        ),
        "display": ("Level shifter, low side", ["High side and 20×4 display:", five_volts]),
        "pressure": ("ADS1115", ["AIN0: pressure loop", "AIN1 to AIN3: temperatures"]),
    }
    fitted = [name for name in modules if name in board.addresses]
    lines = (
        ("VCC", supplies[0], POWER),
        ("GND", supplies[1], INK),
        ("SDA", pin(board.pins["sda"]), BUS),
        ("SCL", pin(board.pins["scl"]), BUS),
    )
    for number, name in enumerate(fitted):
        y, (title, beside) = 40 + number * _MODULE_PITCH, modules[name]
        sheet.box(_MODULE_X, y, _MODULE_WIDTH, 80)
        sheet.text(_MODULE_X + 125, y + 30, title, "middle")
        sheet.text(_MODULE_X + 125, y + 50, f"address {board.addresses[name]:#04x}", "middle")
        if beside:
            sheet.wire(f"M{_MODULE_X + _MODULE_WIDTH} {y + 40}H{_BESIDE_X}")
            sheet.box(_BESIDE_X, y + 10, 190, 60)
        for row, words in enumerate(beside):
            sheet.text(_BESIDE_X + 95, y + 30 + 20 * row, words, "middle")
    for index, (label, terminal, colour) in enumerate(lines):
        x, start = 530 + 22 * index, top + 30 * index + 60
        taps = [53 + number * _MODULE_PITCH + 18 * index for number in range(len(fitted))]
        sheet.text(_RIGHT - 8, start, terminal, "end")
        sheet.wire(f"M{_RIGHT} {start}H{x}V{taps[0]}", colour)
        for y in taps:
            sheet.wire(f"M{x} {y}H{_MODULE_X}", colour)
            sheet.dot(x, y, colour)
            sheet.text(_MODULE_X + 5, y, label, colour=colour)
