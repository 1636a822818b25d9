"""Seeded random numbers that are the same on MicroPython and CPython."""


class Chance:
    """The minimal standard generator of Park and Miller."""

    def __init__(self, seed: int) -> None:
        self._state = (seed * 2654435761 + 12345) % 2147483646 + 1

    def below(self, limit: int) -> int:
        self._state = self._state * 48271 % 2147483647
        return self._state % limit

    def between(self, low: int, high: int) -> int:
        return low + self.below(high - low + 1)

    def random_bytes(self, count: int) -> bytes:
        return bytes(self.below(256) for _ in range(count))
