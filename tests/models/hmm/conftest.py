import pytest

from spacy_seqlab import HMM

SENTENCES = [
    "The/DT dog/NN walks/VBZ slowly/RB ./.",
    "A/DT cat/NN sleeps/VBZ quietly/RB ./.",
    "The/DT walks/NNS ended/VBD ./.",
    "Maria/NNP opened/VBD the/DT doors/NNS ./.",
    "Tom/NNP painted/VBD 12/CD boats/NNS quickly/RB ./.",
    "The/DT girl/NN visited/VBD Paris/NNP ./.",
]


@pytest.fixture(scope="package")
def corpus():
    """Words and tags. Repeated, so that there are word states and contexts of every length."""
    pairs = [[token.split("/") for token in sentence.split()] for sentence in SENTENCES * 5]
    return tuple([[pair[side] for pair in sentence] for sentence in pairs] for side in (0, 1))


@pytest.fixture(scope="package")
def hmm(corpus):
    return HMM().fit(*corpus)
