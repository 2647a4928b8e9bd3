import re
from dataclasses import dataclass, field

import numpy as np
import pytest

from spacy_seqlab import CRF, SeqlabError, WordExtractor
from spacy_seqlab.features.tokens import Tokens
from spacy_seqlab.models.sequence_model import TrainingSet
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.storage import pack, unpacked


class Plain(WordExtractor):
    def describe(self, word):
        return ["ing" if word.endswith("ing") else "other"]


class OwnWindow(Plain):
    window = (-1, 0)


class OwnArguments(WordExtractor):
    def __init__(self, ending):
        self.ending = ending

    def describe(self, word):
        yield str(word.endswith(self.ending))


class CallsSuper(Plain):
    def __init__(self, reach):
        super().__init__(window=range(-reach, reach + 1))


@dataclass
class RichFields(WordExtractor):
    endings: tuple = ("ing",)
    pattern: re.Pattern = field(default_factory=lambda: re.compile("ing$"))
    words: frozenset = frozenset({"a"})

    def describe(self, word):
        return {f"end={word.endswith(self.endings)}", f"match={bool(self.pattern.search(word))}"}


def trained(extractor, words=("going", "home", "cat", "singing")):
    tokens = Tokens.from_sentences([[word] for word in words])
    targets = Targets.from_lists([["V" if word.endswith("ing") else "N" for word in words]])
    crf = CRF()
    crf.learn(TrainingSet(tokens, targets, {"mine": extractor}))
    return crf


@pytest.mark.parametrize(
    "make", [Plain, OwnWindow, lambda: OwnArguments("ing"), lambda: CallsSuper(1), RichFields]
)
def test_it_trains_saves_and_loads(make):
    with unpacked(pack(trained(make()).to_state()), "test") as state:
        loaded = CRF.from_state(state, {"mine": make()})
    best = loaded.token_lattice(Tokens.from_sentences([["dog"], ["eating"]])).best_labels()
    assert np.array(loaded.classes_)[best].tolist() == ["N", "V"]


def test_a_class_may_give_the_default_window():
    assert "-1:(edge)" in trained(OwnWindow()).attributes_
    assert OwnWindow(window=[0]).window == [0]


@pytest.mark.parametrize("position", [0, 500])
@pytest.mark.parametrize("description", ["text", None, [1], (None,)])
def test_a_wrong_description_of_any_word_is_refused(description, position):
    class Wrong(WordExtractor):
        def describe(self, word):
            return description if word == str(position) else []

    with pytest.raises(SeqlabError, match=r"\.describe gave .* list of strings"):
        trained(Wrong(), [str(number) for number in range(501)])
