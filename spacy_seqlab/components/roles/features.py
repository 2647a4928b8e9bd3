"""Features of words as seen from a predicate, which stand in for a parse."""

from collections.abc import Sequence
from functools import cache

from spacy_seqlab.components.roles.templates import (
    OF_ARGUMENT,
    OF_CANDIDATE,
    OF_PREDICATE,
    PredicateFields,
    WordFields,
)
from spacy_seqlab.features.encoding.templates import Row, TemplatedSequence

# The Penn Treebank's tags and the universal ones, as a few classes. Any other tag is its own class.
_CLASSES = {
    "noun": "NN NNS NNP NNPS NOUN PROPN ADD",
    "pronoun": "PRP EX PRON",
    "number": "CD NUM $",
    "verb": "VB VBD VBG VBN VBP VBZ VERB",
    "auxiliary": "MD AUX",
    "adjective": "JJ JJR JJS ADJ HYPH",
    "determiner": "DT PDT PRP$ POS DET",
    "adverb": "RB RBR RBS ADV",
    "preposition": "IN ADP SCONJ",
    "wh": "WDT WP WP$ WRB",
    "and": "CC CCONJ",
    "pause": ", : . -LRB- -RRB- PUNCT",
}
_CLASS_OF = {tag: name for name, tags in _CLASSES.items() for tag in tags.split()}
_IN_NOUN_PHRASE = {"noun", "number", "adjective", "determiner"}
_BE = {"be", "am", "is", "are", "was", "were", "been", "being", "'s", "'re", "'m"}
_GET = {"get", "gets", "got", "gotten", "getting"}
_HAVE_DO = {"have", "has", "had", "having", "'ve", "do", "does", "did"}
_LONGEST_PATH = 5
_OFF_PATH = {"", "adverb", "auxiliary"}
_EDGE = "|"
_LINKS = [["False False", "False True"], ["True False", "True True"]]
# Counting in texts, which stops at two or at three.
_UP_TO_TWO = {"0": "1", "1": "2", "2": "2"}
_UP_TO_THREE = _UP_TO_TWO | {"2": "3", "3": "3"}


class Clause:
    """A sentence's words and tags, with what does not depend on the predicate worked out once."""

    def __init__(self, words: Sequence[str], tags: Sequence[str]) -> None:
        self.size = len(words)
        # Padded at the end only, where negative positions land too.
        self.words = [*(word.lower() for word in words), _EDGE, _EDGE]
        self.tags = [*tags, _EDGE, _EDGE]
        self.classes = [_CLASS_OF.get(tag, tag) for tag in self.tags]
        for place in range(self.size):
            if self._helps_a_verb(place):
                self.classes[place] = "auxiliary"
        self.units = [self._unit(place) for place in range(self.size)]
        self.openers = [self._opener(place) for place in range(self.size)]
        self.fields = [self._word_fields(place) for place in range(self.size)]

    def predicate_features(self) -> TemplatedSequence:
        """For telling predicates from other words."""
        rows: list[Row] = [
            (*own, own.word[:5], self.classes[at]) for at, own in enumerate(self.fields)
        ]
        return TemplatedSequence([(OF_CANDIDATE, rows)])

    def role_features(self, predicate: int, reach: range) -> TemplatedSequence:
        """For each word in `reach`, which holds the predicate."""
        verb, voice = self.words[predicate], self._voice(predicate)
        form = f"{self.tags[predicate]} {voice}"
        kind = "be" if verb in _BE else f"{self.classes[predicate]} {voice}"
        shared = verb[:4], form, kind, self._lead(predicate), self.words[predicate + 1]
        before, after = range(predicate - 1, reach.start - 1, -1), range(predicate + 1, reach.stop)
        left = self._outwards(before, PredicateFields("<", *shared))
        right = self._outwards(after, PredicateFields(">", *shared))
        return TemplatedSequence(
            [(OF_ARGUMENT, left[::-1]), (OF_PREDICATE, [(form,)]), (OF_ARGUMENT, right)]
        )

    def _outwards(self, places: range, predicate: PredicateFields) -> list[Row]:
        side = predicate.side
        path: list[str] = []
        shared = predicate + _path_fields(path)
        verbs = nouns = pauses = "0"
        rows: list[Row] = []
        for distance, at in enumerate(places, 1):
            unit = self.units[at]
            role = f"{side} {unit}" if unit else f"{side} inner {self.classes[at]}"
            near = f"{role} {verbs}"
            place = role, near, f"{near} {nouns}", pauses, _distance(distance)
            rows.append(place + self.fields[at] + shared)
            if unit in _OFF_PATH:
                continue
            if not path or path[-1] != unit:
                path.append(unit)
                shared = predicate + _path_fields(path)
            if unit == "verb":
                verbs = _UP_TO_TWO[verbs]
            elif unit == "pause":
                pauses = _UP_TO_TWO[pauses]
            elif unit in ("noun", "pronoun") and not (self.openers[at] and side == "<"):
                nouns = _UP_TO_THREE[nouns]
        return rows

    def _word_fields(self, at: int) -> WordFields:
        words, tags, classes, opener = self.words, self.tags, self.classes, self.openers[at]
        return WordFields(
            words[at],
            words[at][-3:],
            tags[at],
            words[at - 1],
            words[at + 1],
            tags[at - 1],
            tags[at + 1],
            f"{classes[at + 1]} {classes[at + 2]}",
            opener,
            str(bool(opener)),
        )

    def _unit(self, place: int) -> str:
        """The word's class, `noun` if it heads a noun phrase, and nothing elsewhere in one."""
        own, following = self.classes[place], self.classes[place + 1]
        if own not in _IN_NOUN_PHRASE:
            return own
        if self._is_name(place) and not self._is_name(place - 1):
            # A name of several words is headed by its first.
            end = place
            while self._is_name(end):
                end += 1
            return "" if self.classes[end] == "noun" or self.tags[end] == "POS" else "noun"
        if self._is_name(place):
            return ""
        goes_on = following == "noun" or self.tags[place + 1] in ("POS", "HYPH")
        if own != "noun":
            goes_on |= following in ("adjective", "number")
        return "" if goes_on else "adjective" if own == "adjective" else "noun"

    def _is_name(self, place: int) -> bool:
        return self.tags[place] in ("NNP", "NNPS", "PROPN")

    def _opener(self, place: int) -> str:
        """The preposition before the word's phrase, or the word that opens a verb's clause."""
        at = place - 1
        passed = {"adverb", *_IN_NOUN_PHRASE}
        if self.classes[place] == "verb":
            passed |= {"auxiliary", "pronoun"}
        while self.classes[at] in passed:
            at -= 1
        opens = self.classes[at] in ("preposition", "TO", "PART")
        opens |= self.classes[place] == "verb" and self.classes[at] in ("wh", "and")
        return self.words[at] if opens else ""

    def _helps_a_verb(self, place: int) -> bool:
        if self.words[place] not in _BE and self.words[place] not in _HAVE_DO:
            return False
        at = place + 1
        while self.classes[at] in ("adverb", "pronoun"):
            at += 1
        return self.classes[place] == self.classes[at] == "verb"

    def _before(self, predicate: int) -> int:
        at = predicate - 1
        while self.classes[at] == "adverb":
            at -= 1
        return at

    def _lead(self, predicate: int) -> str:
        return self.classes[self._before(predicate)]

    def _voice(self, predicate: int) -> str:
        helper = self.words[self._before(predicate)]
        if self.tags[predicate] == "VBN":
            return "active" if helper in _HAVE_DO else "passive"
        is_participle = self.tags[predicate] == "VERB" and self.words[predicate][-3:] != "ing"
        return "passive" if is_participle and (helper in _BE or helper in _GET) else "active"


@cache
def _distance(n_words: int) -> str:
    return str(n_words if n_words < 6 else 6 + n_words // 5)


def _path_fields(path: list[str]) -> Row:
    route = " ".join(path) if len(path) <= _LONGEST_PATH else f"{path[0]} .. {path[-1]}"
    return route, " ".join(path[:2]), " ".join(path[-2:]), _LINKS["wh" in path]["and" in path]
