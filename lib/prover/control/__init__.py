"""The sequence and its rules: (state, inputs, time) -> outputs, events."""
