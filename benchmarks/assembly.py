"""Which vector instructions the hot kernels compile to on this processor."""

import re
from typing import Any

import numba

from spacy_seqlab import CRF
from spacy_seqlab.lattice import forward_backward, viterbi
from spacy_seqlab.numeric import sparse_rows as rows
from spacy_seqlab.optimize import vectors

HOT_KERNELS: dict[str, list[Any]] = {
    "Viterbi": [viterbi.viterbi],
    "forward-backward": [forward_backward.log_loss],
    "row sums": [rows.sum_rows],
    "L-BFGS": [
        vectors.dot,
        vectors.add_then_dot,
        vectors.rescale,
        vectors.penalise,
        vectors.advance,
    ],
}

# Arithmetic only, since scalar code also moves and clears whole registers. The widest is first.
_X86 = r"\bv?(?:add|sub|mul|max|fn?madd\d+)p[sd]\s.*%"
_ARM = r"\bf(?:add|sub|mul|mla|max|maxnm)"
INSTRUCTIONS = {
    "512-bit AVX-512": _X86 + "zmm",
    "256-bit AVX": _X86 + "ymm",
    "SVE": _ARM + r"\s+z\d+\.[sd]",
    "128-bit SSE": _X86 + "xmm",
    "128-bit NEON": _ARM + r"(?:\s+v\d+)?\.(?:4s|2d)",
}


def use_kernels() -> None:
    """Train and tag, so that each kernel knows the types that it is really called with."""
    X = [[{"word": "a"}, {"word": "b"}], [{"word": "b"}]]
    CRF(c1=0.01, max_iterations=5).fit(X, [["A", "B"], ["B"]]).predict(X)


def assembly(kernel: Any) -> str:
    """Of a kernel that has been called. It is compiled again, as Numba's cache keeps none."""
    signature = kernel.signatures[0]
    return numba.jit(signature, **kernel.targetoptions)(kernel.py_func).inspect_asm(signature)


def widest_instructions(code: str) -> str | None:
    return next((name for name, pattern in INSTRUCTIONS.items() if re.search(pattern, code)), None)
