"""Every reason for which the controller stops, with the words that the panel shows."""

# name: (what happened, in one display line; what to do, in two)
FAULTS = {
    "estop": ("Emergency stop", "Make safe, then release the button"),
    "overfill": ("High-high level", "Drain, then check the level switches"),
    "earth-lost": ("Earth bond lost", "Clamp the earth lead to bare metal"),
    "tilted": ("Trailer not level", "Level the trailer"),
    "valve-clash": ("Fill with drain", "Pull the log and report this fault"),
    "fill-stuck-closed": ("Fill did not open", "Check its power, air and switches"),
    "fill-stuck-open": ("Fill did not close", "Stop the pump and shut off the supply"),
    "drain-stuck-closed": ("Drain did not open", "Check its power, air and switches"),
    "drain-stuck-open": ("Drain did not close", "Close it by hand and check its actuator"),
    "valve-moved": ("Valve moved unasked", "Close all valves and check the actuators"),
    "drain-leak": ("Flow at closed drain", "Check the drain valve's seat"),
    "fill-no-progress": ("Fill too slow", "Check pump, supply and level switches"),
    "drain-no-progress": ("Tank is not draining", "Check the hose and the flow sensor"),
    "switches-disagree": ("Switches disagree", "Check the switches and their wires"),
    "tank-not-empty": ("Tank is not empty", "Drain, then check fill valve, switches"),
    "rtd-open": ("Thermometer open", "Check the probe and its cable"),
    "sensor-failed": ("Sensor failed", "Check the sensor and its converter"),
    "no-pulses": ("No meter pulses", "Check the pulser and its cable"),
    "meter-crept": ("Meter ran after fill", "Look for a leak or a bypass"),
    "fast-drain": ("First drain short", "Fill to the neck and check the outlet"),
    "slow-drain": ("First drain long", "Clear the outlet and its hose"),
    "final-drain-short": ("Final drain short", "Wait for the countdown's end"),
    "final-drain-long": ("Final drain long", "Close the drain as the countdown ends"),
    "drain-interrupted": ("Drain interrupted", "Leave the valve open until the count ends"),
    "stood-too-long": ("Stood empty too long", "Wet the tank again"),
    "drip-time": ("Drip time missed", "Close the measure as the countdown ends"),
    "unsettled": ("Temperature drifting", "Circulate product and shade the tank"),
    "temperature-spread": ("Thermowells differ", "Circulate product and check the probes"),
    "leak-test-failed": ("Leak test failed", "Find the leak before proving"),
    "aborted": ("Stopped by operator", "Close any hand valve"),
    "journal-full": ("Log is full", "Run prover pull to make room"),
    "storage-failed": ("Log not written", "Pull the log, then restart"),
    "loop-stalled": ("Controller stalled", "Pull the log and report this fault"),
    "guard-stopped": ("Valve guard stopped", "Pull the log and report this fault"),
    "program-error": ("Program error", "Pull the log and report this fault"),
    "power-cut": ("Power failed in run", "Close any hand valve and check the supply"),
    "interrupted": ("Restarted in a run", "Close any hand valve and pull the log"),
}

# Inputs that drop every output, in the order in which a first cause is chosen.
TRIPS = (
    ("estop", "estop"),
    ("high_high", "overfill"),
    ("earth_lost", "earth-lost"),
    ("tilted", "tilted"),
)


class Fault(Exception):
    """Raised by a step or an interlock, with a name from FAULTS and an optional detail."""
