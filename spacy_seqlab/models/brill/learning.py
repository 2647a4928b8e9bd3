"""The greedy search for rules."""

from collections.abc import Iterator

import numpy as np

from spacy_seqlab.models.brill.tally import Tally
from spacy_seqlab.models.brill.templates import TAG, reach_of
from spacy_seqlab.models.brill.text import Text
from spacy_seqlab.numeric.arrays import Ints


def best_rules(
    text: Text, gold: Ints, templates: Ints, min_gain: int
) -> Iterator[tuple[Ints, int]]:
    """The rule that leaves the fewest errors, again and again. Each is applied to `text`.

    `gold` is negative where a token's label is unknown.
    """
    wanted = np.full(text.views.shape[1], -1, np.int32)
    wanted[text.places] = gold
    tally, reach = Tally(templates, text.views, wanted), reach_of(templates)
    while rule := tally.best(min_gain):
        conditions, new_label = rule
        changed = text.matches(conditions)
        # Only the tokens that can see a changed label need counting again.
        near = np.unique(changed[:, None] + np.arange(-reach, reach + 1))
        tally.add(near, -1)
        text.views[TAG, changed] = new_label
        tally.add(near, 1)
        yield rule
