"""A word's analysis as one label: its tag, its part of speech and its features."""

from collections.abc import Sequence
from typing import NamedTuple

from spacy_seqlab.models.targets import MAX_LABELS


class Analysis(NamedTuple):
    """Each field is named as spaCy's attribute, and is "" where the corpus does not say."""

    tag: str
    pos: str
    morph: str  # "_" for a word that has no features

    @property
    def label(self) -> str:
        return "\t".join(self)

    @classmethod
    def of(cls, label: str) -> "Analysis":
        return cls(*label.rsplit("\t", 2))


def choose_labels(
    analyses: Sequence[Analysis], counts: Sequence[int], known: Sequence[str]
) -> tuple[list[str], list[int]]:
    """The `known` labels and then new ones, and the number of each analysis's, or -1.

    A field that most words lack is not learned. Where a few lack it, they take the value that
    usually goes with their other fields. Beyond the limit on labels, the rarest are left out.
    """
    old = list(map(Analysis.of, known))
    totals = [sum(n for a, n in zip(analyses, counts, strict=True) if a[f]) for f in range(3)]
    learned = [any(a[f] for a in old) if old else 2 * totals[f] > max(totals) for f in range(3)]
    own = [
        Analysis(*(value * flag for value, flag in zip(a, learned, strict=True))) for a in analyses
    ]
    ranked = [own[place] for place in sorted(range(len(own)), key=lambda place: -counts[place])]
    whole = [a for a in ranked if any(a) and list(map(bool, a)) == learned]
    labels = list(dict.fromkeys([*old, *whole]))[: max(MAX_LABELS, len(old))]
    numbers = {analysis: number for number, analysis in enumerate(labels)}
    for analysis in set(own) - set(whole):
        fitting = (n for n, label in enumerate(labels) if _agrees(analysis, label))
        numbers[analysis] = next(fitting, -1) if analysis.tag or analysis.pos else -1
    return [analysis.label for analysis in labels], [numbers.get(a, -1) for a in own]


def _agrees(partial: Analysis, whole: Analysis) -> bool:
    return all(value in ("", other) for value, other in zip(partial, whole, strict=True))
