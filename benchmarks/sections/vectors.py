"""The vector instructions in the hot kernels."""

from collections.abc import Iterator

from benchmarks.assembly import HOT_KERNELS, assembly, use_kernels, widest_instructions
from benchmarks.bench import Bench, Job
from benchmarks.results import Row


def jobs(bench: Bench) -> list[Job]:
    return [Job("instructions", _inspect)]


def _inspect() -> Iterator[Row]:
    use_kernels()
    for name, kernels in HOT_KERNELS.items():
        widest = widest_instructions("\n".join(map(assembly, kernels)))
        yield Row(f"Widest instructions: {name}", "text", widest or "scalar")
