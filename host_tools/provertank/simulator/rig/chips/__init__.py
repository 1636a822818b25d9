"""Register-level models of the chips, with their failures. They share no code with the drivers.

Each has a `fault`, which is None or one of the names that its docstring gives.
"""
