"""Decides which modules are in RAM, because a Pico cannot hold them all at once.

Three kinds of module are in RAM: those that stay, the present step's, and any in ON_DEMAND with a
function that has not yet returned. Each comes with all that it imports. Loading one forgets
whatever none of these needs.

An import within an import costs 670 bytes of an 8 kB stack, so modules are loaded one by one, each
after those that it imports. load_order.py gives that order.
"""

import sys

from controller.on_demand import FORMULAS, ON_DEMAND, USES_FORMULAS
from prover import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any

# The collector takes any word on the C stack for a pointer, also one that an earlier call left
# there. One such word would hold a module and all its imports, so these are emptied when forgotten.
_EMPTIED = ("prover.control.steps.", "prover.control.panel.", "prover.metrology.")


class Overlay:
    """Loads and forgets modules. What is in RAM when it is made stays for good.

    `before_forgetting` is called when the most is in RAM, and `before_import` ahead of each module.
    """

    def __init__(
        self, before_forgetting: "Callable[[], object]", before_import: "Callable[[], None]"
    ) -> None:
        self._before_forgetting, self._before_import = before_forgetting, before_import
        self._demanded: dict[str, Any] = {}  # the modules behind the stand-ins, while loaded
        self._running: list[str] = []  # the step's module, and those on demand that are at work
        self._orders = _read_orders()
        for name in ON_DEMAND:
            __import__(name.rpartition(".")[0])
            _register(name, _StandIn(self, name))
        self._staying = set(sys.modules)
        self._kept: list[str] = []  # those of them that are not the core's

    def keep_loaded(self) -> None:
        """Let all that is now in RAM stay until `keep_only_core`."""
        self._kept += [name for name in sys.modules if name not in self._staying]
        self._staying.update(self._kept)

    def keep_only_core(self) -> None:
        """Forget all that was loaded since this overlay was made."""
        self._staying.difference_update(self._kept)
        self._kept, self._running = [], []
        self.forget_unused()

    def load_step(self, name: str) -> "Any":
        """Load and return a step's module, which takes the place of the last step's."""
        self._running = [name]
        return self.load(name)

    def load_to_stay(self, name: str) -> "Any":
        """Load and return a module, which stays until `keep_only_core`."""
        module = self.load_step(name)
        self.keep_loaded()
        return module

    def forget_unused(self) -> None:
        """Forget each module that neither stays nor is needed by one that is running."""
        self._before_forgetting()
        needed = list(self._running)
        for name in self._running:
            needed += self._orders.get(name, ())
            if name in USES_FORMULAS:
                needed += FORMULAS
        for name in [name for name in self._demanded if name not in needed]:
            _empty(name, self._demanded.pop(name))
        for name in [name for name in sys.modules if name not in self._staying]:
            if hasattr(sys.modules[name], "__path__"):
                self._staying.add(name)  # a package is small, and its members may be needed
            elif name not in needed and name.startswith(("prover.", "controller.")):
                _empty(name, _unregister(name))

    def function(self, module: str, name: str) -> "Callable[..., Any]":
        """Return a stand-in for a function of a module in ON_DEMAND."""

        def call(*arguments: object, **options: object) -> "Any":
            self._running.append(module)
            try:
                result = getattr(self.load(module), name)(*arguments, **options)
            finally:
                self._release(module)
            if not hasattr(result, "send"):
                return result
            self._running.append(module)
            return self._until_finished(module, result)

        return call

    def _until_finished(
        self, module: str, generator: "Generator[None, None, Any]"
    ) -> "Generator[None, None, Any]":
        """Run a generator, whose module is needed until it ends or its step is left."""
        try:
            result = yield from generator
        except Exception:  # not `finally`, which CPython would also run once the step was left
            self._release(module)
            raise
        self._release(module)
        return result

    def _release(self, module: str) -> None:
        if module in self._running:
            self._running.remove(module)

    def load(self, name: str) -> "Any":
        """Return a module, having loaded it if need be. It may be forgotten at the next load."""
        if name in self._demanded:
            return self._demanded[name]
        if name in sys.modules and name not in ON_DEMAND:
            return sys.modules[name]
        self._before_import()  # forgetting is slow too, since it collects
        self.forget_unused()
        for each in self._orders.get(name, ()):
            if each not in sys.modules:
                self._before_import()
                __import__(each)
        self._before_import()
        if name not in ON_DEMAND:
            __import__(name)
            return sys.modules[name]
        stand_in = sys.modules.pop(name)
        try:
            __import__(name)
            self._demanded[name] = sys.modules[name]
        finally:
            _register(name, stand_in)
        return self._demanded[name]


class _StandIn:
    """What an import of a module in ON_DEMAND gives."""

    def __init__(self, overlay: Overlay, module: str) -> None:
        self._overlay, self._module = overlay, module

    def __getattr__(self, name: str) -> "Any":
        if name.startswith("_"):
            raise AttributeError(name)
        if name.isupper():  # a constant, which stays whole when its module is emptied
            return getattr(self._overlay.load(self._module), name)
        return self._overlay.function(self._module, name)


def _register(name: str, module: "Any") -> None:
    package, _, member = name.rpartition(".")
    sys.modules[name] = module
    setattr(sys.modules[package], member, module)


def _unregister(name: str) -> object:
    package, _, member = name.rpartition(".")
    delattr(sys.modules[package], member)
    return sys.modules.pop(name)


def _empty(name: str, module: object) -> None:
    if name.startswith(_EMPTIED):
        module.__dict__.clear()


def _read_orders() -> "dict[str, tuple[str, ...]]":
    """Return, for each module, those that must be loaded before it, in their order."""
    from controller.load_order import LOAD_ORDER

    _unregister("controller.load_order")  # its text is needed only here
    orders = {}
    for line in LOAD_ORDER.split("\n")[1:-1]:
        line = line.replace(" .", " prover.control.").replace(" /", " prover.metrology.")
        for name in line.split():
            hasattr(sys, name)  # enters it in MicroPython's table, so that all share one copy
        names = line.split()
        orders[names[-1]] = tuple(names[:-1])
    return orders
