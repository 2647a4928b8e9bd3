"""Which of a Brill tagger's rules fire on a text."""

import numpy as np

from spacy_seqlab.explanation.learned import label_names
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.models.brill import Brill
from spacy_seqlab.models.brill.templates import reach_of
from spacy_seqlab.models.brill.text import Text


def fired_rules(model: Brill, tokens: Tokens) -> list[list[str]]:
    """For each token, the label that it starts with and then each rule that changes it."""
    counted, (conditions, new_labels) = model._word_labels, model._rules
    labels, names = counted.scores(tokens).argmax(axis=1), label_names(model)
    words, n_words = counted.find(tokens), len(counted.vocabulary)
    text = Text(labels, words, tokens.bounds, n_words, reach_of(conditions))
    steps = [[f"Start with {names[label]}"] for label in labels.tolist()]
    for number, rule in enumerate(model.rules_):
        text.apply(conditions[number : number + 1], new_labels[number : number + 1])
        for token in np.flatnonzero(text.labels != labels).tolist():
            steps[token].append(rule)
        labels = text.labels
    return steps
