"""The rules that keep the core exact and the layers apart, checked on the source."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
FLOAT_NAMES = {"float", "complex", "math", "cmath"}
CORE_MAY_IMPORT = {"prover", "binascii", "hashlib", "json"}
FIRMWARE_MAY_IMPORT = CORE_MAY_IMPORT | {"controller", "micropython", "gc", "sys", "struct"}
BOARD_EDGE = {"firmware/controller/hardware.py", "firmware/boot.py", "firmware/main.py"}


def sources(*folders):
    paths = sorted(path for folder in folders for path in (ROOT / folder).rglob("*.py"))
    assert paths
    return {path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8") for path in paths}


def floats_in(source):
    """Lines with a float literal, a true division, a negative power or a float function."""
    for node in ast.walk(ast.parse(source)):
        operator = getattr(node, "op", None)
        if (
            (isinstance(node, ast.Constant) and isinstance(node.value, float | complex))
            or isinstance(operator, ast.Div)
            or (isinstance(operator, ast.Pow) and re.search(r"\*\* \(?-\d", ast.unparse(node)))
            or (isinstance(node, ast.Name) and node.id in FLOAT_NAMES)
            or (isinstance(node, ast.alias) and node.name in FLOAT_NAMES)
            or (isinstance(node, ast.ImportFrom) and node.module in FLOAT_NAMES)
        ):
            yield node.lineno


def imports(node):
    """What a module imports when it runs, as dotted names."""
    if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
        return
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        yield from (f"{'.' * node.level}{node.module}.{alias.name}" for alias in node.names)
    for child in ast.iter_child_nodes(node):
        yield from imports(child)


def forbidden_imports(path, source):
    for name in imports(ast.parse(source)):
        top = name.split(".")[0]
        if path.startswith("lib/prover/metrology/"):
            allowed = name.startswith(("prover.metrology", "prover.errors"))
        elif path.startswith("lib/"):
            allowed = top in CORE_MAY_IMPORT
        elif path in BOARD_EDGE or path.startswith("boards/"):
            allowed = top != "provertank"
        elif path.startswith("firmware/"):
            allowed = top in FIRMWARE_MAY_IMPORT
        else:
            # The simulator boots the firmware; nothing else on the laptop may lean on it.
            allowed = top not in ("controller", "machine") or "/simulator/" in path
        if not allowed:
            yield name


def test_device_code_has_no_float():
    found = {path: list(floats_in(text)) for path, text in sources("lib", "firmware").items()}
    assert {path: lines for path, lines in found.items() if lines} == {}


def test_imports_point_one_way():
    everything = sources("lib", "firmware", "boards", "host_tools")
    found = {path: list(forbidden_imports(path, text)) for path, text in everything.items()}
    assert {path: names for path, names in found.items() if names} == {}


def test_the_core_opens_and_prints_nothing():
    for path, text in sources("lib").items():
        calls = {
            node.func.id
            for node in ast.walk(ast.parse(text))
            if isinstance(node, ast.Call) and isinstance(node.func, ast.Name)
        }
        assert not calls & {"open", "print", "input"}, path


@pytest.mark.parametrize(
    "line", ["x = 1e3", "x = a / b", "x /= 2", "float(x)", "import math", "x = 10 ** -3"]
)
def test_the_float_check_can_fail(line):
    assert list(floats_in(line)) == [1]


@pytest.mark.parametrize(
    ("path", "line"),
    [
        ("lib/prover/metrology/a.py", "from prover.control import faults"),
        ("lib/prover/control/a.py", "import time"),
        ("lib/prover/control/a.py", "def f():\n    from controller import guard"),
        ("firmware/controller/a.py", "from machine import Pin"),
        ("firmware/controller/hardware.py", "import provertank"),
        ("host_tools/provertank/a.py", "import controller.guard"),
    ],
)
def test_the_import_check_can_fail(path, line):
    assert list(forbidden_imports(path, line))


def test_real_micropython_is_here(micropython):
    assert micropython("print(sys.implementation.name)") == "micropython\n"


def test_a_failure_on_micropython_fails_the_test(micropython):
    with pytest.raises(AssertionError, match="ZeroDivisionError"):
        micropython("1 // 0")
