import numpy as np
import pytest

from spacy_seqlab import HMM
from spacy_seqlab.formats import Options, read_corpus

pytestmark = pytest.mark.corpora


@pytest.fixture(scope="module")
def ewt(corpora):
    def sentences(split):
        documents, _ = read_corpus(corpora / f"ud-english-ewt/en_ewt-ud-{split}.conllu", Options())
        return [sentence for document in documents for sentence in document]

    return sentences("train"), sentences("test")


def labels_of(sentence, columns):
    return list(map("\t".join, zip(*(getattr(sentence, name) for name in columns), strict=True)))


@pytest.mark.parametrize("columns", [["upos"], ["tags"], ["tags", "upos"]], ids="+".join)
def test_accuracy_on_ewt(ewt, columns):
    train, test = ewt
    words = [sentence.words for sentence in train]
    model = HMM().fit(words, [labels_of(sentence, columns) for sentence in train])
    predicted = model.predict(sentence.words for sentence in test)
    guesses = np.array([label.split("\t") for labels in predicted for label in labels])
    gold = [label.split("\t") for sentence in test for label in labels_of(sentence, columns)]
    known = set().union(*words)
    unknown = [word not in known for sentence in test for word in sentence.words]
    right = guesses == np.array(gold)
    assert right.mean(axis=0).min() >= 0.94
    assert right[unknown].mean(axis=0).min() >= 0.76


def test_unlabelled_text_adds_a_point_to_100_labelled_sentences(ewt):
    (words, tags), test = (([s.words for s in split], [s.upos for s in split]) for split in ewt)
    model = HMM().fit(words[:100], tags[:100])
    alone = model.score(*test)
    assert model.baum_welch(words[100:]).score(*test) >= alone + 0.01
