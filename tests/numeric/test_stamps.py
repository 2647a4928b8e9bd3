import ast
from pathlib import Path

import pytest

import spacy_seqlab
from spacy_seqlab.numeric.stamps import Stamps


@pytest.fixture
def root(tmp_path):
    (tmp_path / "toy/deep").mkdir(parents=True)
    for name in "__init__", "deep/__init__", "deep/constants", "unrelated":
        (tmp_path / f"toy/{name}.py").write_text("SIZE = 1\n")
    (tmp_path / "toy/caller.py").write_text("from toy.deep.callee import size\n")
    return tmp_path / "toy"


@pytest.mark.parametrize(
    "statement",
    [
        "from toy.deep.constants import SIZE",
        "from toy.deep import (\n    SIZE,  # (a remark)\n    constants as c,\n)",
        "import toy.deep.constants as c",
        "from . import constants",
        "from ..deep.constants import SIZE",
        "import toy.caller\nif True:\n    from .constants import SIZE",
    ],
)
def test_a_stamp_follows_imports_and_nothing_else(root, statement):
    (root / "deep/callee.py").write_text(statement)
    before = Stamps(root, "1").of("toy.caller")
    (root / "unrelated.py").write_text("SIZE = 2\n")
    assert Stamps(root, "1").of("toy.caller") == before != Stamps(root, "2").of("toy.caller")
    (root / "deep/constants.py").write_text("SIZE = 2\n")
    assert Stamps(root, "1").of("toy.caller") != before


def test_only_the_packages_own_source_files_have_a_stamp(root):
    assert [Stamps(root, "1").of(name) for name in ("toy.gone", "os", "")] == [None] * 3


def test_the_patterns_find_every_import_that_the_parser_does():
    root = Path(spacy_seqlab.__file__).parent
    stamps = Stamps(root, "1")
    for file in root.rglob("*.py"):
        code = file.read_text("utf-8")
        if "kernel" in code:
            nodes = [node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.ImportFrom)]
            parsed = {node.module for node in nodes if str(node.module).startswith(root.name)}
            assert parsed <= {name for name, _ in stamps._imports(code, root.name)}, file
