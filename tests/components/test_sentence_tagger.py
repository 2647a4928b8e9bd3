"""Labels for sentences, and through them the base of components that read lists of features."""

import pickle
from pathlib import Path

import pytest
import spacy
from spacy.cli.train import train as spacy_train
from spacy.tokens import Doc, DocBin, Span
from spacy.training import Example
from spacy.vocab import Vocab

from spacy_seqlab.annotations.corpus import without_labels
from spacy_seqlab.errors import NotTrainedError, SeqlabError
from spacy_seqlab.formats import read_docs

CONFIG = Path(__file__).parents[2] / "configs/dialogue.cfg"
ASK = ["a|is it far|ask", "b|okay|answer"]
TELL = ["a|turn left here|tell", "b|okay|accept"]
GREET = ["a|good morning|greet", "b|hello there|greet"]


def dialogue(lines, boundaries=True):
    turns = [line.split("|") for line in lines]
    starts = [place == 0 for _, text, _ in turns for place in range(len(text.split()))]
    words = [word for _, text, _ in turns for word in text.split()]
    doc = Doc(Vocab(), words, sent_starts=starts if boundaries else None)
    doc.spans["speakers"], doc.spans["acts"], start = [], [], 0
    for speaker, text, act in turns:
        end = start + len(text.split())
        for key, label in [("speakers", speaker), ("acts", act)]:
            if label:
                doc.spans[key].append(Span(doc, start, end, label))
        start = end
    return doc


def examples_of(nlp, docs):
    return [Example(without_labels(doc, nlp.vocab, ["speakers"]), doc) for doc in docs]


def untrained(**config):
    nlp = spacy.blank("en")
    nlp.add_pipe("sentence_tagger", config=config)
    return nlp


def corpus(boundaries=True):
    return [dialogue(lines * 8, boundaries) for lines in (ASK + TELL, TELL + ASK, ASK, TELL)]


def trained(docs, **config):
    nlp = untrained(**config)
    nlp.initialize(lambda: examples_of(nlp, docs))
    return nlp


def acts(nlp, lines):
    doc = nlp(without_labels(dialogue(lines), nlp.vocab, ["speakers"]))
    return [span.label_ for span in doc.spans["acts"]]


def saved(nlp):
    return nlp.get_pipe("sentence_tagger").to_bytes()


@pytest.fixture(scope="module")
def nlp():
    return trained(corpus())


def test_the_same_words_take_their_label_from_the_context(nlp):
    assert acts(nlp, TELL + ASK) == ["tell", "accept", "ask", "answer"]
    assert nlp.get_pipe("sentence_tagger").labels == ("accept", "answer", "ask", "tell")


def test_speakers_are_read_unless_turned_off():
    docs = [dialogue([line]) for line in ["a|okay|ready", "b|okay|accept"] * 10]
    heeds, ignores = trained(docs), trained(docs, speakers_key=None)
    assert acts(heeds, ["a|okay|"]) + acts(heeds, ["b|okay|"]) == ["ready", "accept"]
    assert acts(ignores, ["a|okay|"]) == acts(ignores, ["b|okay|"])


def test_text_without_boundaries_or_speakers(nlp):
    docs = list(nlp.pipe(["Turn left here", "", " \n", "far"]))
    found = [[span.text for span in doc.spans["acts"]] for doc in docs]
    assert found == [["Turn left here"], [], [" \n"], ["far"]]
    assert docs[0].spans["acts"][0].label_ == "tell"


def test_spans_stand_in_for_boundaries(nlp):
    assert saved(trained(corpus(boundaries=False))) == saved(nlp)


def test_training_reads_the_pipelines_own_tokens():
    nlp = untrained()
    doc = dialogue(["a|don't go|tell", "b|why|ask"])
    nlp.initialize(lambda: [Example(nlp.make_doc("don't  go why"), doc)])
    weights = nlp.get_pipe("sentence_tagger").model.state_features_
    assert weights["word=n't", "tell"] > 0 < weights["first=why", "ask"]


@pytest.mark.parametrize("boundaries", [True, False])
def test_a_sentence_without_a_span_is_missing(boundaries):
    nlp = trained([dialogue([*ASK, "a|well|", *TELL] * 8, boundaries)])
    assert nlp.get_pipe("sentence_tagger").labels == ("accept", "answer", "ask", "tell")
    gold = dialogue([ASK[0], "b|okay|", "a|turn left here|ask"])
    assert nlp.evaluate(examples_of(nlp, [gold]))["acts_acc"] == 0.5


def test_another_span_group():
    docs = corpus()
    for doc in docs:
        doc.spans["moves"] = list(doc.spans.pop("acts"))
    nlp = trained(docs, spans_key="moves")
    assert nlp.evaluate(examples_of(nlp, docs))["moves_acc"] == 1
    with pytest.raises(SeqlabError, match=r"sentence_tagger: .* no labels .*spans\['acts'\]"):
        trained(docs)


def test_update_after_a_bare_initialize():
    nlp = untrained()
    nlp.initialize()
    with pytest.raises(NotTrainedError, match=r"nlp\.initialize"):
        nlp("okay")
    losses = [nlp.update(examples_of(nlp, corpus()))["sentence_tagger"] for _ in range(2)]
    assert losses[0] > losses[1] == 0
    assert acts(nlp, ASK) == ["ask", "answer"]


def test_update_ignores_old_examples_and_adds_new_ones(nlp):
    loaded = untrained().from_bytes(nlp.to_bytes())
    loaded.update(examples_of(loaded, corpus()[:2]))
    assert saved(loaded) == saved(nlp)
    loaded = untrained().from_bytes(nlp.to_bytes())
    loaded.update(examples_of(loaded, [dialogue(GREET * 8)]))
    assert acts(loaded, GREET) + acts(loaded, ASK) == ["greet", "greet", "ask", "answer"]


def test_saving_and_pickling(nlp, tmp_path):
    nlp.to_disk(tmp_path)
    for copy in (spacy.load(tmp_path), pickle.loads(pickle.dumps(nlp))):
        assert acts(copy, ASK + TELL) == ["ask", "answer", "tell", "accept"]
    with pytest.raises(SeqlabError, match="damaged"):
        untrained().get_pipe("sentence_tagger").from_bytes(saved(nlp)[:-1])


@pytest.mark.parametrize("name", ["Perceptron", "StructuredSVM", "MEMM", "WindowClassifier"])
def test_other_models(name):
    nlp = trained(corpus(), model={"@architectures": f"spacy_seqlab.{name}.v1"})
    assert acts(nlp, TELL) == ["tell", "accept"]


def test_bad_settings_and_examples_are_refused(nlp):
    with pytest.raises(SeqlabError, match="reads features"):
        untrained(model={"@architectures": "spacy_seqlab.HMM.v1"})
    with pytest.raises(SeqlabError, match="its own answers"):
        untrained(spans_key="speakers")
    doc = dialogue(ASK)
    with pytest.raises(SeqlabError, match="another text"):
        nlp.update([Example(nlp.make_doc("no"), doc)])
    doc.spans["acts"].append(Span(doc, 1, 2, "tell"))
    with pytest.raises(SeqlabError, match="'is it far' has the labels"):
        trained([doc])


def test_spacy_train(tmp_path):
    file = tmp_path / "corpus.spacy"
    DocBin(docs=corpus()).to_disk(file)
    spacy_train(CONFIG, tmp_path, overrides={"paths.train": str(file), "paths.dev": str(file)})
    best = spacy.load(tmp_path / "model-best")
    assert best.meta["performance"]["acts_acc"] == 1
    assert best.config["components"] == untrained().config["components"]


@pytest.mark.corpora
def test_map_task(corpora):
    train, test = (
        list(read_docs(corpora / f"maptask/{split}.txt", spacy.blank("en")))
        for split in ("train", "test")
    )
    nlp = trained(train)
    assert nlp.evaluate(examples_of(nlp, test))["acts_acc"] >= 0.725
