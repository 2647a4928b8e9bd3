"""Features from the label that a token's neighbours usually have, before any is chosen."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from spacy_seqlab.features.extractor import Extractor, Slots
from spacy_seqlab.features.extractors.runs import Runs
from spacy_seqlab.features.tokens import AnyStrings, Tokens, string_ids
from spacy_seqlab.models.morphology.parts import parts_of
from spacy_seqlab.numeric.arrays import Ints, Keys


@dataclass(kw_only=True)
class UsualLabel(Extractor):
    """A token's likeliest label by the lexicon, whole and in parts."""

    generalises = False

    def keys(self, tokens: Tokens) -> Keys:
        return tokens.tags

    def describe_at(self, tokens: Tokens, positions: Ints) -> Slots:
        labels = tokens.texts(tokens.tags[positions])
        names = (dict.fromkeys([label.replace("\t", "/"), *parts_of(label)]) for label in labels)
        return list(zip_longest(*([f"usually={n}" for n in own] for own in names), fillvalue=""))


def usual_extractors() -> dict[str, Extractor]:
    return {
        "(usual)": UsualLabel(window=[-1, 0, 1]),
        "(usual pairs)": Runs(window=[-2, -1, 0, 1], parts=["tag", "tag"]),
    }


class UsualLabels:
    """Puts the likeliest labels where those extractors read them, in place of any tags."""

    def __init__(self, labels: Sequence[str]) -> None:
        self.ids = string_ids(labels)
        self.strings = dict(zip(self.ids.tolist(), labels, strict=True))

    def __call__(self, tokens: Tokens, likeliest: Ints) -> Tokens:
        strings = AnyStrings([tokens.strings, self.strings])
        return replace(tokens, tags=self.ids[likeliest], strings=strings)
