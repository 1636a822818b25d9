"""The frames that both ends of the cable use."""
