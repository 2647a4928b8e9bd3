"""The command that puts saved results in the docs."""

from pathlib import Path

from benchmarks.command import run_command
from benchmarks.plot import draw, draw_curves
from benchmarks.results import load_results
from benchmarks.tables import report
from spacy_seqlab.errors import require

START = "<!-- results: written by python -m benchmarks.page -->"
END = "<!-- end of results -->"
_PAGE = Path(__file__).parent.parent / "docs" / "benchmarks.md"
_IMAGE, _CURVES = "images/accuracy-speed.png", "images/learning-curves.png"


def write_page(results_file: Path, page: Path = _PAGE) -> None:
    """Rewrite the page's tables and plot from a file that `python -m benchmarks --save` wrote."""
    results = load_results(results_file)
    require(results, f"{results_file} holds no results. Run the benchmark with --save first.")
    sliced = "; ".join(job for job, result in results.items() if result.most_docs)
    require(not sliced, f"{results_file}: run these jobs again without --most-docs: {sliced}.")
    before, _, rest = page.read_text("utf-8").partition(START)
    _, end, after = rest.partition(END)
    require(end, f"{page}: no place for the results. Add the lines {START} and {END}.")
    parts = [report(results.values())]
    if points := [point for result in results.values() for point in result.points]:
        draw(points, page.parent / _IMAGE)
        parts.insert(0, f"![Accuracy against tagging speed, for each corpus]({_IMAGE})")
    if curve := [point for result in results.values() for point in result.curve]:
        draw_curves(curve, page.parent / _CURVES)
        parts.append(f"![Score against training size, with and without embeddings]({_CURVES})")
    page.write_text("\n\n".join([before + START, *parts, END + after]), "utf-8")


if __name__ == "__main__":
    run_command(write_page, "python -m benchmarks.page")
