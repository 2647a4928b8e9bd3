"""Candidates for the training text that are like those of new text.

With the whole lexicon every training word would be known and offered its own label, and the weights
would trust that blindly. So each part of the text gets its candidates from the other parts.
"""

import numpy as np

from spacy_seqlab.features.tally import combined
from spacy_seqlab.models.morphology.entries import Entries
from spacy_seqlab.models.morphology.lexicon import TagLexicon
from spacy_seqlab.models.morphology.scoring import TokenOffers
from spacy_seqlab.models.sequence_model import TrainingSet
from spacy_seqlab.numeric.hash_table import KeyIndex

# A text repeats its rare words, so each fold takes long runs of sentences.
_FOLDS, _RUNS = 5, 50


def held_out_offers(training_set: TrainingSet, entries: Entries) -> TokenOffers:
    """`entries` count the training set's words, and maybe others."""
    tokens, targets = training_set.text, training_set.targets
    starts = np.repeat(tokens.bounds[:-1], np.diff(tokens.bounds))
    folds = starts * _RUNS // len(tokens) % _FOLDS
    places = KeyIndex(entries.tally().keys).find(combined(*Entries.columns_of(training_set)))
    parts = []
    for fold in np.unique(folds):
        own = np.bincount(places[folds[targets.known] == fold], minlength=len(entries.counts))
        rest = entries.counts - own
        lexicon = TagLexicon(entries.with_counts(rest) if rest.any() else entries, targets.labels)
        parts.append(TokenOffers.of(lexicon.offers(tokens.only(folds == fold))))
    return TokenOffers.joined(parts, np.argsort(folds, kind="stable"))
