"""Kernels run where no cache can be written. Files stand in for the folders, even for root."""

import os
import subprocess
import sys

SCRIPT = """
from spacy_seqlab.lattice.jit import kernel

@kernel
def double(number):
    return 2 * number

print(double(21), double.stats.cache_path)
"""


def test_kernels_need_no_writable_folder(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    (blocked := tmp_path / "__pycache__").touch()
    folders = ["HOME", "XDG_CACHE_HOME", "LOCALAPPDATA", "TMPDIR", "NUMBA_CACHE_DIR"]
    env = os.environ | dict.fromkeys(folders, str(blocked))
    output = subprocess.check_output([sys.executable, tmp_path / "script.py"], env=env, text=True)
    assert output.split() == ["42", "None"]
