"""The core: runs unchanged on MicroPython and CPython, with no I/O, clock or float."""
