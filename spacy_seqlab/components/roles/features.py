"""Features of words as seen from a predicate, which stand in for a parse."""

from collections.abc import Sequence

Row = dict[str, str]  # a word's features: the value of each template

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
_EDGE = "|"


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

    def predicate_features(self) -> list[Row]:
        """For telling predicates from other words."""
        words, tags = self.words, self.tags
        return [
            {
                "own word": words[at],
                "own stem": words[at][:5],
                "own suffix": f"{words[at][-3:]} {self.classes[at]}",
                "own tag": tags[at],
                "own word tag": f"{words[at]} {tags[at]}",
                "own before": f"{words[at - 1]} {tags[at]}",
                "own after": f"{tags[at]} {words[at + 1]}",
                "own tags": f"{tags[at - 1]} {tags[at]} {tags[at + 1]}",
                "own next tags": f"{words[at]} {tags[at + 1]}",
            }
            for at in range(self.size)
        ]

    def role_features(self, predicate: int, reach: range) -> list[Row]:
        """For each word in `reach`, which holds the predicate."""
        verb, stem = self.words[predicate], self.words[predicate][:4]
        form = f"{self.tags[predicate]} {self._voice(predicate)}"
        kind = "be" if verb in _BE else f"{self.classes[predicate]} {self._voice(predicate)}"
        left = self._outwards(range(predicate - 1, reach.start - 1, -1), "<", stem, form, kind)
        right = self._outwards(range(predicate + 1, reach.stop), ">", stem, form, kind)
        return [*reversed(left), {"predicate": form}, *right]

    def _outwards(self, places: range, side: str, stem: str, form: str, kind: str) -> list[Row]:
        words, tags, classes = self.words, self.tags, self.classes
        predicate = places.start - places.step
        lead, follower = self._lead(predicate), self.words[predicate + 1]
        path: list[str] = []
        verbs = nouns = pauses = 0
        rows = []
        for distance, at in enumerate(places, 1):
            word, tag, unit, opener = words[at], tags[at], self.units[at], self.openers[at]
            role = f"{side} {unit or 'inner ' + classes[at]}"
            route = " ".join(path) if len(path) <= _LONGEST_PATH else f"{path[0]} .. {path[-1]}"
            near = f"{role} {min(verbs, 2)}"
            rank = f"{near} {min(nouns, 3)}"
            rows.append(
                {
                    "distance": f"{role} {distance if distance < 6 else 6 + distance // 5}",
                    "word": word,
                    "word near": f"{word} {near}",
                    "word kind": f"{word} {side} {kind}",
                    "suffix": f"{word[-3:]} {role}",
                    "tag": f"{tag} {near} {min(pauses, 2)}",
                    "tags": f"{side} {tags[at - 1]} {tag} {tags[at + 1]}",
                    "before": f"{role} {words[at - 1]}",
                    "after": f"{role} {words[at + 1]}",
                    "next": f"{role} {classes[at + 1]} {classes[at + 2]}",
                    "rank": f"{rank} {kind} {bool(opener)}",
                    "rank form": f"{rank} {form} {lead}",
                    "rank stem": f"{rank} {stem} {bool(opener)}",
                    "stem": f"{role} {stem}",
                    "stem word": f"{stem} {word}",
                    "follower": f"{near} {follower}",
                    "opener": f"{near} {opener}",
                    "opener rank": f"{rank} {opener} {kind}",
                    "opener stem": f"{role} {opener} {stem}",
                    "opener word": f"{opener} {word}",
                    "opener tag": f"{side} {opener} {tag}",
                    "path": f"{role} {route}",
                    "path kind": f"{role} {route} {kind} {bool(opener)}",
                    "path form": f"{side} {tag} {route} {form}",
                    "path stem": f"{role} {route} {stem}",
                    "path start": f"{near} {' '.join(path[:2])} {kind}",
                    "path end": f"{near} {' '.join(path[-2:])}",
                    "between": f"{rank} {min(pauses, 2)} {'wh' in path} {'and' in path}",
                }
            )
            if unit and unit not in ("adverb", "auxiliary") and path[-1:] != [unit]:
                path.append(unit)
            verbs += unit == "verb"
            nouns += unit in ("noun", "pronoun") and not (opener and side == "<")
            pauses += unit == "pause"
        return rows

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
