"""The `Brill` that users and components see."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice, pairwise

import numpy as np

from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.models import settings
from spacy_seqlab.models.brill.learning import best_rules
from spacy_seqlab.models.brill.rules import Rules
from spacy_seqlab.models.brill.templates import reach_of, read_templates
from spacy_seqlab.models.brill.text import PaddedText
from spacy_seqlab.models.most_frequent import MostFrequentTag
from spacy_seqlab.models.sequence_model import TrainingSet
from spacy_seqlab.models.word_labels import WordLabels
from spacy_seqlab.numeric.arrays import Floats, Ints
from spacy_seqlab.numeric.hash_table import ABSENT
from spacy_seqlab.numeric.memory import memory_for
from spacy_seqlab.storage import State

_FOLDS = 10
_LEAD = 3.0  # in log-odds, of the rules' choice over the best of the other labels, at least


class Brill(MostFrequentTag):
    """Starts from each word's most frequent label, then corrects it by a list of rules.

    Rules have no probabilities, so marginals only rank the labels.

    Args:
        templates: The shapes of rules, such as "word[0] tag[-2..-1]": this word, and either of the
            two tags before it. None gives the standard ones.
        max_rules: The most rules to learn, or None for no limit.
        min_gain: Stop when no rule mends this many more errors than it makes.
        guess: As in `MostFrequentTag`.
    """

    _rules: Rules

    def __init__(
        self,
        templates: Sequence[str] | None = None,
        max_rules: int | None = 1000,
        min_gain: int = 3,
        guess: bool = True,
    ) -> None:
        self.templates = templates
        self.max_rules = max_rules
        self.min_gain = min_gain
        self.guess = guess

    @property
    def rules_(self) -> list[str]:
        """The rules in the order that they apply, as sentences."""
        labels = self.classes_
        return self._rules.sentences(labels, self.word_labels_.vocabulary)

    @memory_for("Learning rules", "Use fewer labels, templates or sentences")
    def learn(self, training_set: TrainingSet, base: "Brill | None" = None) -> None:
        """The rules of `base` stay, and up to `max_rules` new ones follow them."""
        templates = read_templates(self.templates)
        max_rules = settings.whole_number(self, "max_rules")
        min_gain = settings.whole_number(self, "min_gain", 1, least=1)
        targets, earlier = training_set.targets, base._rules if base else Rules.of()
        word_labels = self.count_labels(training_set, targets.known, base)
        labels, words = self._held_out_start(training_set, word_labels, base)
        reach = max(reach_of(templates), reach_of(earlier.conditions))
        text = PaddedText(
            labels, words, training_set.text.bounds, len(word_labels.vocabulary), reach
        )
        text.apply(*earlier)
        found = best_rules(text, np.where(targets.known, targets.codes, -1), templates, min_gain)
        self._rules = earlier.then(Rules.of(list(islice(found, max_rules))))
        self.keep(training_set, word_labels)

    def _held_out_start(
        self, training_set: TrainingSet, word_labels: WordLabels, base: "Brill | None"
    ) -> tuple[Ints, Ints]:
        """Each token's first label and word number, as counts from the rest of the text give them.

        On its own training text the start meets no unknown word, so rules would learn to mend none.
        """
        tokens = training_set.text
        labels, words = np.empty(len(tokens), np.int32), word_labels.find(tokens)
        cuts = tokens.bounds[np.linspace(0, len(tokens.bounds) - 1, _FOLDS + 1).astype(int)]
        for start, end in pairwise(np.unique(cuts).tolist()):
            rest = training_set.targets.known
            rest[start:end] = False
            counted = (
                self.count_labels(training_set, rest, base) if base or rest.any() else word_labels
            )
            fold = replace(tokens, words=tokens.words[start:end])
            labels[start:end] = counted.scores(fold).argmax(axis=1)
            words[start:end][counted.find(fold) == ABSENT] = ABSENT
        return labels, words

    def token_scores(self, tokens: Tokens) -> Floats:
        """The rules' choice leads. The other labels are there for when a scheme forbids it."""
        scores = super().token_scores(tokens)
        text = self._laid_out(tokens, scores.argmax(axis=1))
        text.apply(*self._rules)
        scores -= _LEAD
        scores[np.arange(len(scores)), text.labels] = 0
        return scores

    def fired_rules(self, tokens: Tokens) -> tuple[Ints, list[list[str]]]:
        """Each token's label before any rule, and the rules that then change it, as sentences."""
        first = labels = self.word_labels_.scores(tokens).argmax(axis=1)
        text, (conditions, new_labels) = self._laid_out(tokens, labels), self._rules
        fired: list[list[str]] = [[] for _ in labels]
        for number, rule in enumerate(self.rules_):
            text.apply(conditions[number : number + 1], new_labels[number : number + 1])
            for token in np.flatnonzero(text.labels != labels).tolist():
                fired[token].append(rule)
            labels = text.labels
        return first, fired

    def _laid_out(self, tokens: Tokens, labels: Ints) -> PaddedText:
        counted, reach = self.word_labels_, reach_of(self._rules.conditions)
        return PaddedText(
            labels, counted.find(tokens), tokens.bounds, len(counted.vocabulary), reach
        )

    def learned_state(self) -> State:
        return super().learned_state() | {"rules": self._rules.state()}

    def restore_learned(self, state: State) -> None:
        super().restore_learned(state)
        sizes = len(self.classes_), len(self.word_labels_.vocabulary)
        self._rules = Rules.restored(state["rules"], *sizes)
