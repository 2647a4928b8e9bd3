"""The cache inside Numba, on a copy of the package with two tiny kernels added."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import spacy_seqlab
from spacy_seqlab.numeric import jit

KERNEL = "from {} import kernel\n{}\n@kernel\ndef {}(number):\n    return {}\n"
SCRIPT = """
import pathlib, sys
from spacy_seqlab.caller import outer
if sys.argv[1:]:
    pathlib.Path("spacy_seqlab/factor.py").write_text(sys.argv[1])
print(outer(10), "loaded" if outer.stats.cache_hits else "compiled", bool(outer.stats.cache_path))
"""


@pytest.fixture
def package(tmp_path):
    source, copy = Path(spacy_seqlab.__file__).parent, tmp_path / "spacy_seqlab"
    shutil.copytree(source, copy, ignore=shutil.ignore_patterns("__pycache__"))
    (copy / "factor.py").write_text("FACTOR = 2")
    for module, *parts in [
        ("callee", "from spacy_seqlab.factor import FACTOR", "inner", "FACTOR * number"),
        ("caller", "from spacy_seqlab.callee import inner", "outer", "inner(number) + 1"),
    ]:
        (copy / f"{module}.py").write_text(KERNEL.format(jit.__name__, *parts))
    return copy


def run(package, *arguments, **variables):
    env = os.environ | {"NUMBA_CACHE_DIR": ""} | variables
    command = [sys.executable, "-B", "-c", SCRIPT, *arguments]
    return subprocess.check_output(command, cwd=package.parent, env=env, text=True).strip()


def test_a_kernel_is_kept_until_something_that_it_holds_changes(package):
    (package / "__pycache__").mkdir()
    (package / "__pycache__/caller.outer-3.py311.nbi").write_text("of Numba's own cache")
    # The upgrade comes between the import and the first call, so the old code is compiled.
    assert run(package, "FACTOR = 3") == "21 compiled True"
    assert run(package) == "31 compiled True"
    assert run(package) == "31 loaded True"
    assert len(list(package.rglob("*.nb?"))) == 2


def test_kernels_need_no_writable_folder(package):
    """A file stands in for the folders, even for root."""
    (blocked := package / "__pycache__").touch()
    folders = ["HOME", "XDG_CACHE_HOME", "LOCALAPPDATA", "TMPDIR", "NUMBA_CACHE_DIR"]
    assert run(package, **dict.fromkeys(folders, str(blocked))) == "21 compiled False"
