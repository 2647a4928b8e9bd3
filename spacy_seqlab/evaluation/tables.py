"""An evaluation as tables of text."""

from collections.abc import Sequence
from typing import Any

from spacy_seqlab.evaluation.evaluate import Evaluation
from spacy_seqlab.evaluation.raw import RAW
from spacy_seqlab.evaluation.scores import score_entities

TITLES = {
    "tag": "Tags",
    "pos": "Universal POS",
    "morph": "Features",
    "ufeats": "Universal features",
    "lemma": "Lemmas",
    "entities": "Entities",
    "spans.sc": "All spans",
    "spans.chunks": "Chunks",
    "tokens": "Tokens",
    "words": "Words",
    "sentences": "Sentences",
    "sentences.acts": "Dialogue acts",
    "roles": "Semantic roles",
}
_MEASURES = {"precision": "Precision", "recall": "Recall", "f1": "F1"}
# The scores of a type that one system predicts, and neither the other nor the corpus has.
_NO_MATCHES = score_entities([], [])["all"]


def format_evaluation(evaluation: Evaluation) -> str:
    """A table of any scores on raw text, and then one a task, in percent."""
    tables = []
    for task, systems in evaluation.items():
        if not task.startswith(RAW):
            tables.append(score_rows(task, systems))
        if "features" in systems["pipeline"]:
            by_feature = {system: scores["features"] for system, scores in systems.items()}
            tables.append(_entity_rows("By feature", by_feature))
    parts = list(map(markdown_table, tables))
    if rows := raw_rows(evaluation):
        parts = [markdown_table(rows), "On the corpus's own tokens and sentences:", *parts]
    return "\n\n".join(parts)


def raw_rows(evaluation: Evaluation) -> list[list[str]]:
    """A header and a row for each task scored on raw text, or no rows if none was."""
    rows = []
    for key, scores in evaluation.items():
        if key.startswith(RAW):
            task, counted = key.removeprefix(RAW), scores["pipeline"]["all"]
            shares = (percent(counted[measure]) for measure in _MEASURES)
            interval = " to ".join(map(percent, scores["interval"]))
            own = (
                evaluation[task]["pipeline"]["all"] if task in evaluation.keys() - {"words"} else {}
            )
            beside = percent(own.get("f1", own.get("accuracy")))
            rows.append([TITLES.get(task, task), f"{counted['gold']:,}", *shares, interval, beside])
    header = ["On raw text", "Gold", *_MEASURES.values(), "95% interval", "On gold tokens"]
    return [header, *rows] if rows else []


def score_rows(task: str, systems: dict[str, Any]) -> list[list[str]]:
    """The cells of one task's table. The first row is the header."""
    title, scores = TITLES.get(task, task), systems["pipeline"]
    if "sentences" in scores:
        return _sentence_rows(title, systems)
    return _entity_rows(title, systems) if "types" in scores else _tag_rows(title, systems)


def markdown_table(rows: Sequence[Sequence[str]], text_columns: int = 1) -> str:
    """A table that also lines up in a terminal. The first row is the header."""
    cells = [[cell.replace("|", r"\|") for cell in row] for row in rows]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    rule = [
        "-" * width if column < text_columns else ":".rjust(width, "-")
        for column, width in enumerate(widths)
    ]
    lines = []
    for row in [cells[0], rule, *cells[1:]]:
        padded = (
            cell.ljust(widths[column]) if column < text_columns else cell.rjust(widths[column])
            for column, cell in enumerate(row)
        )
        lines.append(f"| {' | '.join(padded)} |")
    return "\n".join(lines)


def percent(share: float | None) -> str:
    return "-" if share is None else f"{100 * share:.1f}"


def _tag_rows(title: str, systems: dict[str, Any]) -> list[list[str]]:
    rows = [[title, "Words", "Accuracy", "Baseline"][: 2 + len(systems)]]
    for group, counted in systems["pipeline"].items():
        if group == "features":
            continue
        shares = (percent(scores[group]["accuracy"]) for scores in systems.values())
        rows.append([f"{group} words", f"{counted['words']:,}", *shares])
    return rows


def _sentence_rows(title: str, systems: dict[str, Any]) -> list[list[str]]:
    shares = (percent(scores["accuracy"]) for scores in systems.values())
    return [
        [title, "Sentences", "Accuracy", "Baseline"][: 2 + len(systems)],
        ["all", f"{systems['pipeline']['sentences']:,}", *shares],
    ]


def _entity_rows(title: str, systems: dict[str, Any]) -> list[list[str]]:
    header = [title, "Gold", *_MEASURES.values()]
    if "baseline" in systems:
        header += ["Baseline P", "Baseline R", "Baseline F1"]
    groups = [
        (
            "all types" if systems["pipeline"]["types"] else "all",
            [scores["all"] for scores in systems.values()],
        )
    ]
    for type_ in sorted({type_ for scores in systems.values() for type_ in scores["types"]}):
        groups.append(
            (type_, [scores["types"].get(type_, _NO_MATCHES) for scores in systems.values()])
        )
    rows = [header]
    for name, matches in groups:
        shares = (percent(counted[measure]) for counted in matches for measure in _MEASURES)
        rows.append([name, f"{matches[0]['gold']:,}", *shares])
    return rows
