"""The models that look words up, and correct them by rules."""

from typing import Any

from spacy.util import registry


@registry.architectures("spacy_seqlab.MostFrequentTag.v1")
def most_frequent_tag(guess: bool = False) -> Any:
    from spacy_seqlab.models.most_frequent import MostFrequentTag

    return MostFrequentTag(guess)


@registry.architectures("spacy_seqlab.Brill.v1")
def brill(
    templates: list[str] | None = None,
    max_rules: int | None = 1000,
    min_gain: int = 3,
    guess: bool = True,
) -> Any:
    from spacy_seqlab.models.brill import Brill

    return Brill(templates, max_rules, min_gain, guess)
