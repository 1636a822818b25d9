"""The controller's switches and outputs. A name's place in its tuple is its bit in a mask."""

# Each is true while the condition that it names holds, whatever the wiring's polarity.
INPUTS = (
    "estop",
    "high_high",
    "earth_lost",
    "tilted",
    "level_slow",  # the liquid is near the top neck
    "level_stop",  # the liquid has reached the neck scale, or the weir
    "level_low",  # liquid stands above the bottom switch or the bottom neck's scale
    "drain_flow",  # a stream at the flow switch, or a stream or drop at the drop sensor
    "fill_open",
    "fill_closed",
    "drain_open",
    "drain_closed",
    "trim_closed",
)

# De-energised means closed or stopped. `fill` alone gives slow flow; `fill_fast` adds to it.
OUTPUTS = ("fill", "fill_fast", "drain", "drain_trim", "pump")
