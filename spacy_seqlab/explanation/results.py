"""What `explain` returns, and how it prints. Scores are in natural logs, so that parts add up."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field
from itertools import islice
from typing import Any

from spacy_seqlab.formats.text.file import printable

WORD = "(word)"  # the only part of a model that has neither features nor transitions


@dataclass
class Reason:
    """One part's worth in the chosen labelling, and in the best one that has the runner-up."""

    name: str
    place: int  # in the sentence, of the token that it belongs to
    chosen: float
    runner_up: float


@dataclass
class TokenExplanation:
    """One token's label, and why it beat the runner-up."""

    index: int  # in the Doc or the list of tokens
    text: str
    label: str
    probability: float
    score: float
    parts: dict[str, float]  # which sum to `score`
    runner_up: str | None = None  # None if no other label is possible
    runner_up_probability: float | None = None
    margin: float | None = None  # the sum of the reasons' differences
    reasons: list[Reason] = field(default_factory=list)
    # The labels that differ in the best labelling that has the runner-up, by place in the sentence.
    changes: list[tuple[int, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@dataclass
class SentenceExplanation:
    """One sentence's labelling, token by token."""

    tokens: list[TokenExplanation]
    score: float  # the sum of the tokens'
    log_probability: float  # of the whole labelling, given the words


@dataclass
class _Explanation:
    """What the explanations of a text and of a model share."""

    model: str
    unit: str  # "weight" or "probability"
    top: int
    notes: list[str]

    def to_json(self) -> dict[str, Any]:
        """Plain data for `json.dumps`."""
        return asdict(self)


@dataclass
class TextExplanation(_Explanation):
    """Why a model labelled a text as it did. Print it, or read its `tokens`."""

    sentences: list[SentenceExplanation]

    @property
    def tokens(self) -> list[TokenExplanation]:
        return [token for sentence in self.sentences for token in sentence.tokens]

    def __str__(self) -> str:
        return _format_text(self)


@dataclass
class ModelExplanation(_Explanation):
    """What a model has learned: by label, its strongest features and its next labels."""

    features: dict[str, list[tuple[str, float]]]
    transitions: dict[str, dict[str, float]]
    rules: list[str]

    def __str__(self) -> str:
        return _format_model(self)


def _format_text(explanation: TextExplanation) -> str:
    lines = [explanation.model, *explanation.notes]
    for sentence in explanation.sentences:
        chance = math.exp(sentence.log_probability)
        lines += ["", " ".join(token.text for token in sentence.tokens)]
        lines.append(f"score {sentence.score:.2f}, probability {chance:.3g}")
        for token in sentence.tokens:
            lines += ["", _headline(token), *(f"    {note}" for note in token.notes)]
            if any(reason.name != WORD for reason in token.reasons):
                lines += _reasons(token, sentence, explanation)
    return "\n".join(map(printable, lines))


def _format_model(explanation: ModelExplanation) -> str:
    top, style = explanation.top, "+8.2f" if explanation.unit == "weight" else "8.3g"
    lines = [explanation.model, *explanation.notes]

    def section(title: str, rows: dict[str, Iterable[tuple[str, float]]]) -> None:
        lines.extend(["", f"{title}, by {explanation.unit}"] if rows else [])
        for label, row in rows.items():
            lines.append(f"  {label}")
            lines.extend(f"    {value:{style}}  {name}" for name, value in islice(row, top))

    title = "Strongest features" if explanation.unit == "weight" else "Likeliest words"
    section(title, dict(explanation.features))
    section("Next labels", {label: row.items() for label, row in explanation.transitions.items()})
    if rules := explanation.rules:
        lines += ["", f"Rules, the first {min(top, len(rules))} of {len(rules)}"]
        lines += [f"  {rule}" for rule in rules[:top]]
    return "\n".join(map(printable, lines))


def _headline(token: TokenExplanation) -> str:
    chosen = f"{token.text}: {token.label} ({token.probability:.3g})"
    if token.runner_up is None:
        return f"{chosen}, the only label possible"
    return f"{chosen} over {token.runner_up} ({token.runner_up_probability:.3g})"


def _reasons(
    token: TokenExplanation,
    sentence: SentenceExplanation,
    explanation: TextExplanation,
) -> Iterator[str]:
    tokens = sentence.tokens
    others = [
        f"{tokens[i].text} to {label}" for i, label in token.changes if tokens[i] is not token
    ]
    if others:
        yield f"    the runner-up also changes {', '.join(others)}"
    for reason in token.reasons[: explanation.top]:
        owner = tokens[reason.place]
        name = reason.name if owner is token else f'{reason.name}, at "{owner.text}"'
        if explanation.unit == "probability":
            name += f": {math.exp(reason.chosen):.3g} against {math.exp(reason.runner_up):.3g}"
        yield f"    {reason.chosen - reason.runner_up:+7.2f}  {name}"
    if rest := token.reasons[explanation.top :]:
        yield f"    {sum(r.chosen - r.runner_up for r in rest):+7.2f}  {len(rest)} more"
    yield f"    {token.margin:+7.2f}  in all"
