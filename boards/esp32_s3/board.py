"""ESP32-S3 with the generic build.

Straps, USB, flash, PSRAM and the UART leave 25 pins, one too few, so the maintenance jumper is
on P0 of an expander of its own.
"""

NAME = "esp32_s3"
PORT = "esp32"
MACHINE = "ESP32S3"

# GPIO, pull, and the level at which the condition holds. Every contact closes to ground, so a
# broken wire reads 1: tripped, reached or flowing, and never a valve at its end of travel.
INPUTS = {
    "estop": (1, "up", 1),
    "high_high": (2, "up", 1),
    "earth_lost": (14, "up", 1),
    "tilted": (16, "up", 1),
    "level_slow": (17, "up", 1),
    "level_stop": (21, "up", 1),
    "level_low": (39, "up", 1),
    "drain_flow": (40, "up", 1),
    "fill_open": (41, "up", 0),
    "fill_closed": (42, "up", 0),
    "drain_open": (38, "up", 0),
    "drain_closed": (47, "up", 0),
    "trim_closed": (48, "up", 0),
}
OUTPUTS = {"fill": 4, "fill_fast": 5, "drain": 6, "drain_trim": 7, "pump": 15}
PINS = {"miso": 13, "sck": 12, "mosi": 11, "sda": 8, "scl": 9, "pulse": 10, "one_wire": 18}
SPI_BUS = 1
I2C_BUS = 0
ADDRESSES = {
    "keypad": 0x20,
    "expander": 0x21,
    "maintenance": 0x22,
    "display": 0x27,
    "pressure": 0x48,
    "clock": 0x68,
}
# The expander's P0 to P7, all active low. The first four select the Pt100 converters.
EXPANDER = ("tank1", "tank2", "tank3", "meter", "buzzer", "lamp", "seal", "remote")


def outputs_off() -> None:
    from machine import Pin

    for gpio in OUTPUTS.values():
        Pin(gpio, Pin.OUT, value=0)


def maintenance_jumper() -> bool:
    from machine import I2C, Pin

    bus = I2C(I2C_BUS, scl=Pin(PINS["scl"]), sda=Pin(PINS["sda"]), freq=100_000)
    try:
        return bus.readfrom(ADDRESSES["maintenance"], 1) == b"\xfe"
    except OSError:
        return False
