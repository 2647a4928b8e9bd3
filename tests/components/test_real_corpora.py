import pytest
from spacy.tokens import Doc
from spacy.training import Example

pytestmark = pytest.mark.corpora

EWT = "en", "ud-english-ewt/en_ewt-ud-train.conllu", "ud-english-ewt/en_ewt-ud-dev.conllu"
SPANISH = "es", "conll2002-spanish/esp.train", "conll2002-spanish/esp.testa"


def without_boundaries(examples):
    def unmarked(doc):
        copy = Doc(doc.vocab, [token.text for token in doc], [bool(t.whitespace_) for t in doc])
        names = ["TAG", "POS", "ENT_IOB", "ENT_TYPE"]
        return copy.from_array(names, doc.to_array(names))

    return [Example(unmarked(example.x), unmarked(example.y)) for example in examples]


@pytest.mark.parametrize(
    ("name", "corpus", "metric"),
    [
        ("hmm_tagger", EWT, "tag_acc"),
        ("hmm_tagger", SPANISH, "tag_acc"),
        ("crf_ner", SPANISH, "ents_f"),
        ("crf_tagger", EWT, "tag_acc"),
    ],
    ids=lambda value: value if isinstance(value, str) else value[0],
)
def test_missing_boundaries_cost_at_most_a_point(
    corpora, read_examples, train, name, corpus, metric
):
    lang, *files = corpus
    training, dev = (read_examples(corpora / file, lang, sentences_per_doc=30) for file in files)
    scores = []
    for examples in (training, without_boundaries(training)):
        nlp = train(examples, name, lang=lang)
        scores += [nlp.evaluate(text)[metric] for text in (dev, without_boundaries(dev))]
    print(name, lang, [round(100 * score, 2) for score in scores])
    assert scores[0] > 0.7
    assert min(scores) >= scores[0] - 0.01
