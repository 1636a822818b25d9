"""The model itself. It runs on MicroPython and CPython, so it uses relative imports only."""
