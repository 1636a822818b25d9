"""Outputs keep their level through a soft reset, so turning them off comes before all else."""

try:
    import board

    board.outputs_off()
except BaseException:
    pass  # half installed. USB starts only once this file has returned, and a repair needs USB.
