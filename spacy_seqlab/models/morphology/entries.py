"""What a corpus says of its words: each word, label and lemma that it has together."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from spacy_seqlab.features.tally import Tally
from spacy_seqlab.features.tokens import AnyStrings, string_ids
from spacy_seqlab.models.morphology.rules import LemmaRule, rule_for
from spacy_seqlab.models.sequence_model import TrainingSet
from spacy_seqlab.numeric.arrays import Ints, Keys
from spacy_seqlab.storage import State, check, checked_array, checked_strings

NO_LEMMA = -1


@dataclass
class Entries:
    """Entry `i` is `words[i]` with `labels[i]` and `lemmas[i]`, seen `counts[i]` times."""

    texts: list[str]  # of words and lemmas, by their numbers
    words: Ints
    labels: Ints
    lemmas: Ints
    counts: Ints
    rules: list[LemmaRule]
    rule_numbers: Ints  # the one that leads from each entry's word to its lemma, if it has one

    @classmethod
    def of(cls, tally: Tally) -> "Entries":
        """From the string id of each word, its label's number, and its lemma's id or 0."""
        word_ids, labels, lemmas = tally.columns
        keys, numbers = np.unique(np.append(word_ids, lemmas), return_inverse=True)
        texts = tally.texts(keys)
        words, own = np.split(numbers.astype(np.int32), 2)
        own[lemmas == 0] = NO_LEMMA
        rules: dict[LemmaRule, int] = {}
        rule_numbers = [
            NO_LEMMA
            if lemma < 0
            else rules.setdefault(rule_for(texts[word], texts[lemma]), len(rules))
            for word, lemma in zip(words.tolist(), own.tolist(), strict=True)
        ]
        columns = words, labels.astype(np.int32), own, tally.counts
        return cls(texts, *columns, list(rules), np.array(rule_numbers, np.int32))

    @staticmethod
    def columns_of(training_set: TrainingSet) -> tuple[Keys, Keys, Keys]:
        """What `of` takes a tally of, for each token whose label is known."""
        tokens, targets, lemmas = training_set.text, training_set.targets, training_set.lemmas
        lemmas = np.zeros_like(tokens.words) if lemmas is None else lemmas
        known = targets.known
        return tokens.words[known], targets.codes[known].astype(np.uint64), lemmas[known]

    @classmethod
    def learn(cls, training_set: TrainingSet, base: "Entries | None") -> "Entries":
        strings = AnyStrings([{0: ""}, training_set.text.strings])
        tally = Tally.of(*cls.columns_of(training_set)).named(strings, 0, 2)
        return cls.of(base.tally() + tally if base else tally)

    @cached_property
    def ids(self) -> Keys:
        return string_ids(self.texts)

    def tally(self) -> Tally:
        """What `of` takes."""
        lemmas = self.ids[self.lemmas] * (self.lemmas != NO_LEMMA)
        strings = dict(zip(self.ids.tolist(), self.texts, strict=True)) | {0: ""}
        columns = self.ids[self.words], self.labels.astype(np.uint64), lemmas
        return Tally(columns, self.counts, strings)

    def with_counts(self, counts: Ints) -> "Entries":
        """Without the entries whose count is now 0."""
        kept = counts > 0
        columns: Any = {name: getattr(self, name)[kept] for name in _COLUMNS}
        fewer = replace(self, **columns | {"counts": counts[kept]})
        vars(fewer)["ids"] = self.ids
        return fewer

    def state(self) -> State:
        columns = {name: getattr(self, name) for name in _COLUMNS}
        return {"texts": self.texts, "rules": list(map(list, self.rules)), **columns}

    @classmethod
    def restore(cls, state: State, n_labels: int) -> "Entries":
        texts = checked_strings(state, "texts")
        rules = [LemmaRule(*checked_strings({"rule": rule}, "rule")) for rule in state["rules"]]
        counts = checked_array(state, "counts", np.int64, within=(1, 2**62))
        check(len(counts), "it knows no words")
        ranges = {
            "words": (0, len(texts)),
            "labels": (0, n_labels),
            "lemmas": (NO_LEMMA, len(texts)),
            "rule_numbers": (NO_LEMMA, len(rules)),
        }
        columns = {
            name: checked_array(state, name, np.int32, counts.shape, within)
            for name, within in ranges.items()
        }
        return cls(texts=texts, counts=counts, rules=rules, **columns)


_COLUMNS = "words", "labels", "lemmas", "counts", "rule_numbers"
