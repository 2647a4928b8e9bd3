"""The rules that keep the package easy to find one's way in, checked on its syntax trees."""

import ast
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGE = "spacy_seqlab"

# The places that must use a library's private names, which offers no others for the job.
LIBRARY_PRIVATES = {
    f"{PACKAGE}.numeric.kernel_cache": {"_cache", "_rebuild", "_reduce"},  # Numba's cache
    f"{PACKAGE}.components.member": {"_pipe_meta"},  # what spaCy knows of a component
}
# Public in spite of the underscore: a named tuple's methods, and spaCy's `token._`.
NOT_PRIVATE = {"_replace", "_asdict", "_fields", "_make", "_"}

FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in sorted((ROOT / PACKAGE).rglob("*.py"))
}
TREES = {module: ast.parse(path.read_bytes()) for module, path in FILES.items()}


def nodes(module, *kinds):
    return [node for node in ast.walk(TREES[module]) if isinstance(node, kinds)]


def imported_names(module):
    """In full, wherever the import stands: inside a function, or for type checkers alone."""
    package = module if FILES[module].stem == "__init__" else module.rpartition(".")[0]
    for node in nodes(module, ast.Import):
        yield from (alias.name for alias in node.names)
    for node in nodes(module, ast.ImportFrom):
        source = resolve_name("." * node.level + (node.module or ""), package)
        yield from (f"{source}.{alias.name}" for alias in node.names)


def imported_modules(module):
    names = (name if name in FILES else name.rpartition(".")[0] for name in imported_names(module))
    return {name for name in names if name in FILES and name != module}


def is_private(name):
    return name.startswith("_") and not name.endswith("__") and name not in NOT_PRIVATE


def own_names(module):
    """What the module's classes define, which it may read on another instance of them too."""
    names = set()
    for class_ in nodes(module, ast.ClassDef):
        for node in class_.body:
            if isinstance(node, ast.FunctionDef):
                names.add(node.name)
            elif isinstance(node, ast.AnnAssign):
                names.add(ast.unparse(node.target))
    for node in nodes(module, ast.Attribute):
        if isinstance(node.ctx, ast.Store) and ast.unparse(node.value) == "self":
            names.add(node.attr)
    return names


def foreign_privates(module):
    """Each private name that the module uses and does not own, with the code that uses it."""
    for name in imported_names(module):
        yield from ((part, f"import {name}") for part in name.split(".") if is_private(part))
    own = own_names(module)
    for node in nodes(module, ast.Attribute):
        is_foreign = is_private(node.attr) and node.attr not in own
        if is_foreign and ast.unparse(node.value) not in {"self", "cls", "super()"}:
            yield node.attr, ast.unparse(node)


def test_no_module_uses_the_private_names_of_another():
    uses = [
        f"{module}: {code}"
        for module in FILES
        for name, code in foreign_privates(module)
        if name not in LIBRARY_PRIVATES.get(module, ())
    ]
    assert not uses, "\n".join(uses)


def test_each_exception_for_a_library_is_still_needed():
    for module, names in LIBRARY_PRIVATES.items():
        assert names <= dict(foreign_privates(module)).keys(), module


def test_no_two_classes_have_one_name():
    homes = defaultdict(list)
    for module in FILES:
        for node in nodes(module, ast.ClassDef):
            homes[node.name.lstrip("_")].append(module)
    shared = [f"{name}: {', '.join(found)}" for name, found in homes.items() if len(found) > 1]
    assert not shared, "\n".join(shared)


def test_each_class_has_a_docstring():
    bare = [
        f"{module}.{node.name}"
        for module in FILES
        for node in nodes(module, ast.ClassDef)
        if not ast.get_docstring(node)
    ]
    assert not bare, "\n".join(bare)


def test_no_modules_import_each_other():
    try:
        TopologicalSorter({module: imported_modules(module) for module in FILES}).prepare()
    except CycleError as error:
        pytest.fail(" imports ".join(reversed(error.args[1])))


def test_only_the_package_itself_imports_legacy():
    def is_legacy(module):
        return module.split(".")[:2] == [PACKAGE, "legacy"]

    importers = {
        module
        for module in FILES
        if not is_legacy(module) and any(map(is_legacy, imported_modules(module)))
    }
    assert importers == {PACKAGE}
