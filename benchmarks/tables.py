"""Results as Markdown."""

from collections.abc import Callable, Collection

from benchmarks.results import Result, Row
from spacy_seqlab.evaluation.tables import markdown_table, percent

# Unit: how a figure is written.
UNITS: dict[str, Callable[[float], str]] = {
    "share": percent,
    "words/s": lambda rate: f"{float(f'{rate:.3g}'):,.0f} words/s",
    "seconds": lambda time: f"{time:.2f} s" if time >= 0.1 else f"{1000 * time:.3g} ms",
    "bytes": lambda size: f"{size / 1e6:,.{1 if size >= 1e6 else 2}f} MB",
    "text": str,
}


def report(results: Collection[Result]) -> str:
    rows = [row for result in results for row in result.rows]
    return "\n\n".join([*tables(rows), *conditions(results)])


def tables(rows: Collection[Row]) -> list[str]:
    """One of accuracy, and one of speed and size."""
    scores = [_cells(row) for row in rows if row.unit == "share"]
    costs = [[*_cells(row), _ratio(row)] for row in rows if row.unit != "share"]
    both = [
        (["Test set", "Peer", "Ours", "Peer's"], scores),
        (["Work", "Peer", "Ours", "Peer's", "Times as good"], costs),
    ]
    return [markdown_table([header, *lines], text_columns=2) for header, lines in both if lines]


def conditions(results: Collection[Result]) -> list[str]:
    """What the results were measured on."""
    slices = sorted({result.most_docs for result in results if result.most_docs})
    notes = [f"Only the first {most} Docs of each file were used." for most in slices]
    return [*dict.fromkeys(result.hardware for result in results), *notes]


def _cells(row: Row) -> list[str]:
    figures = (
        figure or "-" if figure is None or isinstance(figure, str) else UNITS[row.unit](figure)
        for figure in (row.ours, row.peers)
    )
    return [row.work, row.peer or "-", *figures]


def _ratio(row: Row) -> str:
    """Above 1 where ours is the faster or the smaller."""
    if not (isinstance(row.ours, int | float) and isinstance(row.peers, int | float)):
        return "-"
    return f"{row.ours / row.peers if row.unit == 'words/s' else row.peers / row.ours:.2f}"
