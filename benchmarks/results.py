"""What a section finds, and the file that gathers findings over several runs."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.files import write_whole


@dataclass(frozen=True)
class Row:
    """A line of a table. `unit` is a key of `tables.UNITS`, and text is shown as it is."""

    work: str
    unit: str
    ours: float | str | None
    peer: str = ""
    peers: float | str | None = None


@dataclass(frozen=True)
class Point:
    """A system in the plot of accuracy against speed."""

    data: str
    system: str
    is_ours: bool
    score: float
    words_a_second: float


@dataclass(frozen=True)
class CurvePoint:
    """A system's score after training on so many sentences."""

    data: str
    system: str
    sentences: int
    score: float


@dataclass(frozen=True)
class Result:
    """All that one job found. `place` orders the jobs of different runs."""

    place: int
    rows: list[Row]
    points: list[Point]
    hardware: str
    most_docs: int | None
    curve: list[CurvePoint] = field(default_factory=list)


def load_results(path: Path) -> dict[str, Result]:
    """By job, in the order of a full run."""
    try:
        results = {}
        for job, saved in json.loads(path.read_bytes()).items():
            rows = [Row(**row) for row in saved.pop("rows")]
            points = [Point(**point) for point in saved.pop("points")]
            curve = [CurvePoint(**point) for point in saved.pop("curve", [])]
            results[job] = Result(rows=rows, points=points, curve=curve, **saved)
    except (OSError, ValueError, TypeError, KeyError, AttributeError) as error:
        raise SeqlabError(
            f"{path}: cannot read it as results ({error}). Name a file that --save wrote."
        ) from None
    return dict(sorted(results.items(), key=lambda item: item[1].place))


def merge_results(path: Path, results: dict[str, Result]) -> None:
    """Add to the file, in place of any earlier results of the same jobs."""
    merged = (load_results(path) if path.exists() else {}) | results
    text = json.dumps({job: asdict(result) for job, result in merged.items()}, indent=1)
    with write_whole(path) as stream:
        stream.write(text.encode())
