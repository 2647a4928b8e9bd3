"""Explanations as text for a terminal."""

import math
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TYPE_CHECKING

from spacy_seqlab.explanation.parts import WORD
from spacy_seqlab.formats.text.file import printable

if TYPE_CHECKING:
    from spacy_seqlab.explanation import results


def format_text(explanation: "results.TextExplanation") -> str:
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


def format_model(explanation: "results.ModelExplanation") -> str:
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


def _headline(token: "results.TokenExplanation") -> str:
    chosen = f"{token.text}: {token.label} ({token.probability:.3g})"
    if token.runner_up is None:
        return f"{chosen}, the only label possible"
    return f"{chosen} over {token.runner_up} ({token.runner_up_probability:.3g})"


def _reasons(
    token: "results.TokenExplanation",
    sentence: "results.SentenceExplanation",
    explanation: "results.TextExplanation",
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
