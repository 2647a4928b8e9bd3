"""Pipelines that a release saved or pickled open whole."""

import json
import pickle
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
import spacy
from spacy.tokens import DocBin

from spacy_seqlab import SeqlabError
from tests.release import answers, pipelines
from tests.release.answers import assert_same, examples_of, read_json, unpickled
from tests.release.pipelines import TRAINED

pytestmark = pytest.mark.usefixtures("among_fixtures")
FORMS = ["saved", "pickled"]


def opened(stage, name, form):
    if name == "own-code":
        import_module("tests.release.own_code")
    folder = f"{stage}/{name}"
    return spacy.load(f"{folder}/saved") if form == "saved" else unpickled(f"{folder}/nlp.pickle")


def docs_of(name, part):
    docs = DocBin().from_disk(f"{TRAINED[name].corpus}.{part}.spacy")
    return list(docs.get_docs(spacy.vocab.Vocab()))


def texts_of(name):
    return docs_of(name, "test") + docs_of(name, "train")[:1]


def labelled(nlp, name):
    return answers.of_pipeline(nlp, texts_of(name) + docs_of(name, "new"))["texts"]


def assert_as_released(nlp, name):
    expected, docs = read_json(f"trained/{name}/answers.json"), texts_of(name)
    assert_same(answers.of_pipeline(nlp, docs), expected["pipeline"])
    for key, own in expected["components"].items():
        factory = nlp.get_pipe_meta(key).factory
        assert_same(answers.of_component(nlp.get_pipe(key), factory, docs), own)
    text = answers.unlabelled(docs[0][:6].as_doc(), nlp.vocab, tags=True)
    for key, own in expected["explained"].items():
        assert_same(answers.explanations(nlp.get_pipe(key), text), own)


@pytest.mark.parametrize("name", TRAINED)
def test_a_saved_pipeline_answers_as_it_did_and_can_be_pickled(name):
    nlp = opened("trained", name, "saved")
    assert_as_released(nlp, name)
    assert_as_released(pickle.loads(pickle.dumps(nlp)), name)


@pytest.mark.parametrize("name", TRAINED)
def test_a_pickled_pipeline_answers_as_it_did_and_can_be_saved_and_pickled(name, tmp_path):
    nlp = opened("trained", name, "pickled")
    assert_as_released(nlp, name)
    pickle.loads(pickle.dumps(nlp)).to_disk(tmp_path)
    assert_as_released(spacy.load(tmp_path), name)


@pytest.mark.parametrize("name", TRAINED)
def test_components_pickled_alone_or_saved_as_bytes(name):
    nlp, docs = opened("trained", name, "pickled"), texts_of(name)
    blank = spacy.util.load_model_from_config(nlp.config, vocab=nlp.vocab)
    for key, expected in read_json(f"trained/{name}/answers.json")["components"].items():
        factory, alone = blank.get_pipe_meta(key).factory, unpickled(f"trained/{name}/{key}.pickle")
        assert_same(answers.of_component(alone, factory, docs), expected)
        for data in Path(f"trained/{name}/{key}.bytes").read_bytes(), alone.to_bytes():
            loaded = blank.get_pipe(key).from_bytes(data)
            assert_same(answers.of_component(loaded, factory, docs), expected)
    tokenizer = unpickled(f"trained/{name}/tokenizer.pickle")
    expected = read_json(f"trained/{name}/answers.json")["pipeline"]["texts"]
    for doc, own in zip(docs, expected, strict=True):
        assert [token.text for token in tokenizer(doc.text)] == [row[0] for row in own["tokens"]]


@pytest.mark.parametrize("name", ["defaults", "own-code"])
def test_a_model_pickled_out_of_its_component(name):
    nlp, X = opened("trained", name, "saved"), [["Ada", "moved", "to", "Lisbon", "."]]
    for key in pipelines.explainable(TRAINED[name]):
        model = unpickled(f"trained/{name}/{key}.model.pickle")
        assert_same(model.predict_marginals(X), nlp.get_pipe(key).model.predict_marginals(X))


@pytest.mark.parametrize("name", [name for name, case in TRAINED.items() if case.components])
def test_training_goes_on_alike_from_a_folder_and_from_a_pickle(name):
    results = []
    for form in FORMS:
        nlp = opened("trained", name, form)
        before = {key: set(nlp.get_pipe(key).labels) for key in pipelines.ours(TRAINED[name])}
        old, is_neural = labelled(nlp, name), "neural_ner" in nlp.pipe_names
        if not is_neural:
            # It knows the examples that it was fitted on, and those change nothing.
            saved = [component.to_bytes() for _, component in nlp.pipeline]
            nlp.update(examples_of(docs_of(name, "train")[:2], nlp.vocab))
            assert [component.to_bytes() for _, component in nlp.pipeline] == saved
        spacy.util.fix_random_seed(0)
        nlp.update(examples_of(docs_of(name, "new"), nlp.vocab), sgd=nlp.create_optimizer())
        for key, labels in before.items():
            # A tagger of parts of speech learns the new one that comes with the new tag.
            assert set(nlp.get_pipe(key).labels) >= labels | {"INTJ" if key == "pos" else "NEW"}
        results.append(labelled(nlp, name))
        assert results[-1] != old
    # Only a pickle holds the dev set and the unlabelled text.
    if name != "dev-and-unlabelled":
        assert_same(*results)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", pipelines.WAITING)
def test_examples_that_were_waiting_are_learned(name, form):
    nlp = opened("waiting", name, form)
    if form == "pickled":
        nlp = pickle.loads(pickle.dumps(nlp))
        expected = opened("trained", name, "saved")
        expected.update(examples_of(docs_of(name, "new"), expected.vocab))
        assert_same(labelled(nlp, name), labelled(expected, name))
    assert all("NEW" in component.labels for _, component in nlp.pipeline)


@pytest.mark.parametrize("name", pipelines.UNTRAINED)
def test_an_untrained_pipeline_trains_as_a_new_one_does(name):
    nlps = [pipelines.build(TRAINED[name]), *(opened("untrained", name, form) for form in FORMS)]
    nlps[0].vocab.vectors = nlps[1].vocab.vectors
    results = []
    for nlp in nlps:
        for _, component in nlp.pipeline:
            with pytest.raises(SeqlabError, match="not trained"):
                component(answers.unlabelled(texts_of(name)[0], nlp.vocab, tags=True))
        spacy.util.fix_random_seed(0)
        examples = examples_of(docs_of(name, "train"), nlp.vocab)
        nlp.update(examples, sgd=nlp.initialize(examples.copy))
        results.append(labelled(nlp, name))
    assert_same(results[1:], results[:1] * 2)


@pytest.mark.parametrize("form", FORMS)
def test_a_calibration_can_be_replaced(form):
    nlp = opened("trained", "calibrated", form)
    old = labelled(nlp, "calibrated")
    for part in "train", "dev":
        for _, component in nlp.pipeline:
            component.calibrate(examples_of(docs_of("calibrated", part), nlp.vocab))
        assert any(answers.differences(labelled(nlp, "calibrated"), old)) == (part == "train")


def test_a_pickle_opens_in_a_process_that_has_imported_nothing():
    program = """if True:
        import json, pickle, sys
        with open("trained/calibrated/nlp.pickle", "rb") as file:
            doc = pickle.load(file)(sys.argv[1])
        tags = [token._.tag_confidence for token in doc]
        print(json.dumps([tags, [span._.ent_confidence for span in doc.ents]]))
    """
    command = [sys.executable, "-c", program, texts_of("calibrated")[-1].text]
    found = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    expected = read_json("trained/calibrated/answers.json")["pipeline"]["texts"][-1]
    assert_same(found, [[row[-1] for row in expected[key]] for key in ("tokens", "ents")])


@pytest.mark.parametrize("name", pipelines.CHECKPOINTS)
def test_training_resumes_from_a_checkpoint(name, tmp_path, capsys):
    results = []
    for folder in shutil.copytree(f"checkpoints/{name}", tmp_path / "old"), tmp_path / "empty":
        nlp = pipelines.with_checkpoints(name, folder, 3)
        nlp.initialize(examples_of(docs_of("defaults", "train"), nlp.vocab).copy)
        assert ("resuming at iteration 2" in capsys.readouterr().err) == (folder.name == "old")
        results.append(nlp.pipeline[0][1].model.curve_)
    assert_same(*results)
