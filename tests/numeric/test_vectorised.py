"""The hot kernels compile to packed arithmetic, as their assembly shows."""

import platform

import numba
import numpy as np
import pytest

from benchmarks.assembly import HOT_KERNELS, assembly, use_kernels, widest_instructions

KERNELS = [kernel for kernels in HOT_KERNELS.values() for kernel in kernels]

pytestmark = pytest.mark.skipif(
    platform.machine().lower() not in {"x86_64", "amd64", "aarch64", "arm64"},
    reason="only the instructions of x86 and ARM are known",
)


@pytest.mark.parametrize("kernel", KERNELS, ids=lambda kernel: kernel.__name__)
def test_a_hot_kernel_is_vectorised(kernel):
    use_kernels()
    assert widest_instructions(assembly(kernel))


def test_a_scalar_loop_is_told_apart():
    @numba.njit
    def recurrence(values):
        total = 0.0
        for value in values:
            total = total * value + 1.0
        return total

    recurrence(np.ones(4))
    assert widest_instructions(assembly(recurrence)) is None


@pytest.mark.parametrize(
    ("code", "widest"),
    [
        ("addps %xmm1, %xmm0\nvfmadd231ps (%rax), %zmm1, %zmm2", "512-bit AVX-512"),
        ("vaddss %xmm1, %xmm0, %xmm0\nvmovups %ymm0, (%rax)", None),
        ("fmla v0.4s, v1.4s, v2.4s", "128-bit NEON"),
        ("fadd.2d v0, v1, v2", "128-bit NEON"),
        ("fadd s0, s1, s2", None),
    ],
)
def test_other_processors_instructions_are_read(code, widest):
    assert widest_instructions(code) == widest
