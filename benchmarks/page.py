"""The command that puts saved results in the docs.

The page is written by hand, but for its blocks of results. A block's opening comment has a pattern
on each line, such as `roles: * | *: training | *`, for "job | work | peer". A row goes to the first
block that matches it, so that it stands once.
"""

import re
from fnmatch import fnmatchcase
from pathlib import Path

from benchmarks.command import run_command
from benchmarks.plot import draw, draw_curves
from benchmarks.results import load_results
from benchmarks.tables import conditions, tables
from spacy_seqlab.errors import require

START, END = "<!-- results", "<!-- end of results -->"
_BLOCK = re.compile(rf"({START}\n(.*?)-->).*?{END}", re.S)
_PAGE = Path(__file__).parent.parent / "docs" / "benchmarks.md"
_IMAGE, _CURVES = "images/accuracy-speed.png", "images/learning-curves.png"


def write_page(results_file: Path, page: Path = _PAGE) -> None:
    """Rewrite the page's tables and plots from a file that `python -m benchmarks --save` wrote."""
    results = load_results(results_file)
    require(results, f"{results_file} holds no results. Run the benchmark with --save first.")
    sliced = "; ".join(job for job, result in results.items() if result.most_docs)
    require(not sliced, f"{results_file}: run these jobs again without --most-docs: {sliced}.")
    left = [(f"{job} | {r.work} | {r.peer}", r) for job in results for r in results[job].rows]

    def filled(block: re.Match[str]) -> str:
        """A block with no patterns says what the figures were measured on."""
        patterns, rows = block[2].splitlines(), []
        for pattern in patterns:
            rows += [row for name, row in left if fnmatchcase(name, pattern)]
            left[:] = [(name, row) for name, row in left if not fnmatchcase(name, pattern)]
        parts = tables(rows) if patterns else conditions(results.values())
        return "\n\n".join([block[1], *parts, END])

    text = _BLOCK.sub(filled, page.read_text("utf-8"))
    homeless = "\n".join(name for name, _ in left)
    require(not left, f"{page}: no block takes these rows. Add a pattern for them.\n{homeless}")
    if points := [point for result in results.values() for point in result.points]:
        draw(points, page.parent / _IMAGE)
    if curve := [point for result in results.values() for point in result.curve]:
        draw_curves(curve, page.parent / _CURVES)
    page.write_text(text, "utf-8")


if __name__ == "__main__":
    run_command(write_page, "python -m benchmarks.page")
