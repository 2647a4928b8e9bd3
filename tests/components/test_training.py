"""The settings of a component, of its model and of `[initialize]`."""

import pytest
import spacy
from spacy.tokens import Doc
from spacy.training import Example

from spacy_seqlab.errors import SeqlabError

CITIES = ["Oslo", "Lima", "San Remo", "Kyiv", "Bern"]
OTHERS = ["Anna", "Mark", "Old Tom", "Ruth"]


@pytest.fixture(scope="module")
def visits(make_examples):
    return make_examples(
        *[(f"We saw {name}", {"entities": [(7, 7 + len(name), "LOC")]}) for name in CITIES],
        *[(f"We saw {name}", {"entities": [(7, 7 + len(name), "PER")]}) for name in OTHERS],
    )


def crf(nlp):
    return nlp.get_pipe("crf_ner").model


@pytest.mark.parametrize("as_file", [True, False])
def test_gazetteers_are_used_and_saved(train, visits, tmp_path, as_file):
    phrases, file = [*CITIES, "Mary"], tmp_path / "cities.txt"
    file.write_text("\n".join(phrases))
    settings = {"gazetteers": {"city": str(file) if as_file else phrases}}
    train(visits, "crf_ner", initialize=settings).to_disk(tmp_path / "model")
    file.unlink()
    assert spacy.load(tmp_path / "model")("We saw Mary").ents[0].label_ == "LOC"
    assert train(visits, "crf_ner")("We saw Mary").ents[0].label_ == "PER"


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"gazetteers": {"city": "nowhere.txt"}}, "no file nowhere.txt"),
        ({"gazetteers": {"city": []}}, "has no phrases"),
        ({"gazetteers": {"city": [1]}}, "list of strings"),
        ({"gazetteers": ["Oslo"]}, "Give each list a name"),
        ({"dev": "dev.conll"}, "not a .spacy file"),
    ],
)
def test_bad_initialize_settings(train, visits, settings, message):
    with pytest.raises(SeqlabError, match=message):
        train(visits, "crf_ner", initialize=settings)


@pytest.mark.parametrize(
    ("name", "config", "message"),
    [
        ("crf_ner", {"scheme": "IO"}, '"BIO" or "BILOU"'),
        ("hmm_tagger", {"attribute": "lemma"}, '"tag" or "pos"'),
        ("crf_ner", {"features": {"extra": 1}}, "features.extra"),
        ("crf_tagger", {"features": {"t": {"@misc": "spacy_seqlab.Tags.v1"}}}, "reads tags"),
    ],
)
def test_bad_component_settings(name, config, message):
    with pytest.raises(SeqlabError, match=message):
        spacy.blank("en").add_pipe(name, config=config)


def test_use_tags_trains_on_the_earlier_taggers_tags(pipelines, visits):
    nlp = spacy.blank("en")
    tagger = nlp.add_pipe("hmm_tagger", source=pipelines["hmm_tagger"])
    nlp.add_pipe("crf_ner", config={"use_tags": True})
    with nlp.select_pipes(disable="hmm_tagger"):
        nlp.initialize(lambda: visits)
    assert not visits[0].predicted.has_annotation("TAG")

    alone = spacy.blank("en")
    alone.add_pipe("crf_ner", config={"use_tags": True})
    alone.initialize(lambda: [Example(tagger(e.predicted.copy()), e.reference) for e in visits])
    assert crf(nlp).state_features_ == crf(alone).state_features_
    assert any("NNP" in feature for feature, _ in crf(nlp).state_features_)
    with pytest.raises(SeqlabError, match="Run the tagger before it"):
        alone("We saw Oslo")


def test_use_tags_without_any(train, visits):
    with pytest.raises(SeqlabError, match="Add a tagger before it"):
        train(visits, "crf_ner", use_tags=True)


def test_progress_is_shown(train, visits, capsys):
    train(visits, "crf_ner")
    output = capsys.readouterr()
    assert "crf_ner: learning 2 labels from 29 tokens in 9 sentences" in output.err
    assert not output.out


def test_long_docs_without_boundaries_are_cut_into_sentences(train, capsys):
    vocab = spacy.blank("en").vocab
    words = ["Dogs", "bark", "."] * 20
    train([Example(Doc(vocab, words), Doc(vocab, words, tags=words))], "hmm_tagger")
    assert "in 20 sentences" in capsys.readouterr().err


def test_patience_stops_early(train, train_examples, sample_files, pipelines):
    settings = {"dev": str(sample_files["dev"])}
    nlp = train(train_examples, "crf_ner", initialize=settings, model={"patience": 2})
    assert len(crf(nlp).curve_) < len(crf(pipelines["crf_ner"]).curve_)


@pytest.mark.parametrize("gold", [[], [("We saw it", {})], [("We saw it", {"entities": []})]])
def test_a_dev_set_with_nothing_to_score_does_not_stop_training(train, visits, make_examples, gold):
    nlp = spacy.blank("en")
    component = nlp.add_pipe("crf_ner", config={"model": {"patience": 1}})
    with pytest.warns(UserWarning, match="dev has no BIO spans"):
        component.initialize(lambda: visits, nlp=nlp, dev=make_examples(*gold))
    assert crf(nlp).state_features_ == crf(train(visits, "crf_ner")).state_features_


@pytest.mark.parametrize("model", [{"min_freq": 3}, {"c1": 0.5}])
def test_settings_that_shrink_the_model(train, train_examples, dev_examples, pipelines, model):
    nlp = train(train_examples, "crf_ner", model=model)
    assert len(crf(nlp).state_features_) < len(crf(pipelines["crf_ner"]).state_features_) / 2
    assert nlp.evaluate(dev_examples)["ents_f"] > 0.5


def test_feature_blocks_are_removed_and_added(train, visits, annotations, tmp_path):
    features = {"affixes": None, "far": {"@misc": "spacy_seqlab.Word.v1", "window": [-2]}}
    nlp = train(visits, "crf_ner", features=features)
    nlp.to_disk(tmp_path)
    loaded = spacy.load(tmp_path)
    assert annotations(loaded("We saw Olso")) == annotations(nlp("We saw Olso"))
    loaded.initialize(lambda: visits)
    assert crf(loaded).state_features_ == crf(nlp).state_features_
    assert {"far", "word"} <= crf(loaded).extractors_.keys()
    assert "affixes" not in crf(loaded).extractors_
