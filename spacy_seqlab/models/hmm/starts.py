"""Tables for Baum-Welch to start from. Each gives some probability to any word."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.models.hmm.tables import Tables, check_size
from spacy_seqlab.models.hmm.text import UnlabelledText
from spacy_seqlab.models.targets import check_label_count
from spacy_seqlab.models.words import check_savable
from spacy_seqlab.numeric.arrays import Floats
from spacy_seqlab.numeric.memory import memory_for

_NOISE = 0.5  # the standard deviation of a random start's log-probabilities
_UNLISTED = 0.1  # the chance of a word outside a dictionary, for the tag that has most words


def random_tables(text: UnlabelledText, n_states: int, generator: np.random.Generator) -> Tables:
    """Every state starts near the words' frequencies, and every transition near the others."""
    check_size(len(text.vocabulary), n_states)
    noise = generator.lognormal(0, _NOISE, (len(text.vocabulary), n_states))
    emissions = text.frequencies[:, None] * noise
    transitions = generator.lognormal(0, _NOISE, (n_states + 1, n_states + 1))
    unknown = np.full(n_states, 1 / text.frequencies.sum())
    return _normalised(text.vocabulary, transitions, emissions, unknown)


@memory_for("An HMM of this dictionary", "Use fewer words or tags")
def dictionary_tables(dictionary: Mapping[str, Collection[str]]) -> tuple[list[str], Tables]:
    """The labels, and tables in which each word is shared equally among its tags."""
    example = "Give a dict such as {'walks': ['NOUN', 'VERB']}."
    require(isinstance(dictionary, Mapping) and dictionary, f"There is no dictionary. {example}")
    numbers: dict[str, int] = {}
    for word, tags in dictionary.items():
        listed = isinstance(tags, Collection) and not isinstance(tags, str) and len(tags)
        if not (isinstance(word, str) and listed and all(isinstance(t, str) and t for t in tags)):
            raise SeqlabError(f"The dictionary has the entry {word!r}: {tags!r}. {example}")
        for tag in sorted(tags):  # since a set's order differs from run to run
            numbers.setdefault(str(tag), len(numbers))
    labels, vocabulary = list(numbers), list(map(str, dictionary))
    check_label_count(labels)
    check_size(len(vocabulary), len(labels))
    check_savable([labels, vocabulary])
    emissions = np.zeros((len(vocabulary), len(labels)))
    for row, tags in zip(emissions, dictionary.values(), strict=True):
        row[[numbers[tag] for tag in tags]] = 1 / len(set(tags))
    sizes = emissions.sum(axis=0)
    transitions = np.ones((len(labels) + 1, len(labels) + 1))
    return labels, _normalised(vocabulary, transitions, emissions, _UNLISTED * sizes / sizes.max())


def with_words_of(text: UnlabelledText, tables: Tables) -> Tables:
    """With a row for each new word. They share the chance of an unknown word, if there is one."""
    n_new = len(text.vocabulary) - len(tables.vocabulary)
    if not n_new:
        return tables
    if tables.unknown is None:
        words, bounds = text.whole.words, text.whole.bounds
        token = int(np.argmax(words >= len(tables.vocabulary)))
        raise SeqlabError(
            f"Sequence {np.searchsorted(bounds, token, side='right') - 1} is impossible under "
            f"this model: no state emits {text.vocabulary[words[token]]!r}. Leave it out, or "
            "add the word to the emissions."
        )
    check_size(len(text.vocabulary), len(tables.unknown))
    emissions = np.vstack([tables.emissions, np.tile(tables.unknown / n_new, (n_new, 1))])
    return replace(tables, vocabulary=text.vocabulary, emissions=emissions / emissions.sum(axis=0))


def _normalised(
    vocabulary: list[str], transitions: Floats, emissions: Floats, unknown: Floats
) -> Tables:
    transitions[-1, -1] = 0
    transitions /= transitions.sum(axis=1, keepdims=True)
    return Tables(vocabulary, transitions, emissions / emissions.sum(axis=0), True, unknown)
