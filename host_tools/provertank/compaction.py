"""Shortens private names and parameters before the firmware is compiled.

MicroPython keeps every distinct name in RAM for good, in a table that doubles as it fills. Here all
modules share one small set of names, `_0`, `_1` and so on. The blocks that only a type checker
reads are left out. Each statement stays on its line, so a traceback still points into the source.
"""

import ast
import builtins
import functools
import io
import tokenize
from collections.abc import Iterable, Iterator


def shared_names(sources: Iterable[str]) -> frozenset[str]:
    """The names by which one module can reach into another, which therefore must stay."""
    return frozenset(name for source in sources for name in _reaching_names(source))


def shortened(source: str, shared: frozenset[str]) -> str:
    """One module's source, with each name that only it can use replaced throughout."""
    source = _without_type_checking(source)
    parameters = _parameters(ast.parse(source))
    lines = io.StringIO(source).readlines()
    tokens = list(tokenize.generate_tokens(io.StringIO(source).readline))
    short: dict[str, str] = {}
    # Backwards, so that a replacement moves no token that is yet to be replaced.
    for before, token in reversed(list(zip([tokens[-1], *tokens], tokens, strict=False))):
        name = token.string
        own = _is_private(name) or (name in parameters and before.string != ".")
        if token.type == tokenize.NAME and own and name not in shared:
            (row, start), (_, end) = token.start, token.end
            new = short.setdefault(name, f"_{len(short)}")
            lines[row - 1] = lines[row - 1][:start] + new + lines[row - 1][end:]
    return "".join(lines)


def _without_type_checking(source: str) -> str:
    tree, lines = ast.parse(source), io.StringIO(source).readlines()
    unread = [
        node
        for node in tree.body
        if (isinstance(node, ast.Assign) and ast.unparse(node) == "TYPE_CHECKING = False")
        or (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING")
    ]
    mentions = list(_identifiers(tree)).count("TYPE_CHECKING")
    if mentions != len(unread) or any(getattr(node, "orelse", None) for node in unread):
        return source
    for node in unread:
        for row in range(node.lineno - 1, node.end_lineno or 0):
            lines[row] = "\n"
    return "".join(lines)


def _is_private(name: str) -> bool:
    return name.startswith("_") and not name.startswith("__")


@functools.cache
def _reaching_names(source: str) -> frozenset[str]:
    tree = ast.parse(source)
    inherits = _extends_a_foreign_class(tree)
    names: set[str] = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.keyword) and node.arg:
            names.add(node.arg)
        elif isinstance(node, ast.JoinedStr):  # one token before Python 3.12, several since
            names.update(_identifiers(node))
        elif isinstance(node, ast.ClassDef) and inherits:
            names.update(filter(_is_private, _members(node)))
        elif isinstance(node, ast.Attribute) and ast.unparse(node.value) != "self":
            names.update(filter(_is_private, [node.attr]))
        elif isinstance(node, ast.alias):
            names.update(filter(_is_private, [node.name]))
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):  # for getattr
            names.update(filter(_is_private, [node.value]))
    return frozenset(names)


def _extends_a_foreign_class(tree: ast.Module) -> bool:
    classes = [node for node in ast.walk(tree) if isinstance(node, ast.ClassDef)]
    known = {node.name for node in classes} | set(dir(builtins))
    return any(ast.unparse(base) not in known for node in classes for base in node.bases)


def _members(definition: ast.ClassDef) -> Iterator[str]:
    yield from _bound_in(definition)
    yield from (node.attr for node in ast.walk(definition) if isinstance(node, ast.Attribute))


def _parameters(tree: ast.Module) -> set[str]:
    """Those that mean nothing else in the module: no global, member, import or built-in."""
    others = set(dir(builtins))
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef):
            others.update(_bound_in(node))
        elif isinstance(node, ast.Import | ast.ImportFrom):
            others.update(ast.unparse(node).replace(",", " ").replace(".", " ").split())
        elif isinstance(node, ast.Global):
            others.update(node.names)
    return {node.arg for node in ast.walk(tree) if isinstance(node, ast.arg)} - others


def _bound_in(scope: ast.AST) -> Iterator[str]:
    for node in ast.iter_child_nodes(scope):
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id
        else:
            yield from _bound_in(node)


def _identifiers(tree: ast.AST) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Name):
            yield node.id
        elif isinstance(node, ast.Attribute):
            yield node.attr
