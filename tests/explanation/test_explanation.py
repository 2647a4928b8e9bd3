import json
import math
from pathlib import Path

import pytest
import spacy
import typer
from spacy.training import Example
from typer.testing import CliRunner

import spacy_seqlab
from spacy_seqlab import CRF, HMM, Brill, SeqlabError
from spacy_seqlab.annotations.corpus import without_labels
from spacy_seqlab.cli.explain import explain as command
from spacy_seqlab.components.architectures import MODELS
from spacy_seqlab.explanation import explain, strongest_features
from spacy_seqlab.formats import read_docs

WORDS = ["Ada", "Zork", "will", "book", "a", "flight", "to", "Lisbon", "."]
TEXT = "Ada Zork  moved to Lisbon.\nShe will book a flight."


def close(value):
    return pytest.approx(value, abs=1e-3)


@pytest.fixture(scope="module")
def docs():
    path = Path(__file__).parents[2] / "corpus/train.conll"
    return list(read_docs(path, spacy.blank("en").vocab))


@pytest.fixture(scope="module")
def tagged(docs):
    sentences = [sentence for doc in docs for sentence in doc.sents][:150]
    return [[t.text for t in s] for s in sentences], [[t.tag_ for t in s] for s in sentences]


@pytest.fixture(scope="module")
def nlp(docs):
    nlp = spacy.blank("en")
    nlp.add_pipe("hmm_tagger")
    nlp.add_pipe("crf_ner", config={"use_tags": True, "model": {"max_iterations": 15}})
    nlp.initialize(lambda: [Example(without_labels(doc, nlp.vocab), doc) for doc in docs])
    ruler = nlp.add_pipe("entity_ruler", first=True)
    ruler.add_patterns([{"label": nlp.get_pipe("crf_ner").labels[0], "pattern": "flight"}])
    return nlp


@pytest.mark.parametrize(
    ("name", "settings"),
    [(name, {}) for name in MODELS]
    + [("WindowClassifier", {"history": side}) for side in ("forward", "backward")],
)
def test_parts_sum_to_the_scores_that_the_model_decodes_by(name, settings, tagged):
    model = getattr(spacy_seqlab, name)(**settings).fit(*tagged)
    explanation = explain(model, WORDS)
    [sentence], lattice = explanation.sentences, model.lattice([WORDS])
    total, path = lattice.log_totals()[0], model.predict_single(WORDS)
    ranked = {tuple(labels): score for labels, score in model.predict_nbest([WORDS], 200)[0]}
    assert [token.label for token in sentence.tokens] == path
    parts = [part for token in sentence.tokens for part in token.parts.values()]
    assert sum(parts) == close(sentence.score) == close(ranked[tuple(path)] + total)

    checked = 0
    for token, chances in zip(sentence.tokens, model.predict_marginals_single(WORDS), strict=True):
        assert sum(token.parts.values()) == close(token.score)
        assert token.probability == close(chances.pop(token.label))
        assert (token.runner_up_probability or 0) == close(max(chances.values()))
        rivals = [s for labels, s in ranked.items() if labels[token.index] == token.runner_up]
        if rivals:
            checked += 1
            differences = sum(reason.chosen - reason.runner_up for reason in token.reasons)
            assert differences == close(token.margin) == close(ranked[tuple(path)] - max(rivals))
    assert checked >= 2
    for result in (explanation, explain(model), explain(model, [])):
        assert json.loads(json.dumps(result.to_json(), allow_nan=False))["model"] == name
        assert str(result).startswith(name)


def test_an_hmm_shows_its_own_probabilities():
    moves = {"A": {"A": 0.3, "B": 0.7}, "B": {"A": 0.6, "B": 0.4}}
    words = {"A": {"x": 0.9, "y": 0.1}, "B": {"x": 0.2, "y": 0.8}}
    hmm = HMM.from_probabilities({"A": 0.5, "B": 0.5}, moves, words)
    last = explain(hmm, ["x", "y"]).tokens[1]
    assert last.margin == close(math.log(0.8 * 0.7 / (0.1 * 0.3)))
    assert "(emission): 0.8 against 0.1" in str(explain(hmm, ["x", "y"]))
    assert explain(hmm).transitions == {"(start)": {"A": 0.5, "B": 0.5}, **moves}
    assert strongest_features(hmm, 1) == {"A": [("x", 0.9)], "B": [("y", 0.8)]}


def test_a_fitted_hmm_has_a_distribution_after_each_label(tagged):
    rows = explain(HMM().fit(*tagged)).transitions.values()
    assert [sum(row.values()) for row in rows] == close([1] * len(rows))


def test_feature_dicts_count_by_their_values():
    crf = CRF().fit([[{"size": 2.0}], [{"size": -1.0}]], [["big"], ["small"]])
    weight = crf.state_features_["size", "big"]
    assert explain(crf, [{"size": 3.0}]).tokens[0].parts == close({"size": 3 * weight})
    assert strongest_features(crf, 3)["big"] == [("size", weight)]


def test_brill_shows_the_rules_that_fired():
    sentences = [["to", "run"], ["a", "run"], ["the", "run"]] * 10
    brill = Brill().fit(sentences, [["TO", "VB"], ["DT", "NN"], ["DT", "NN"]] * 10)
    notes = [token.notes for token in explain(brill, ["to", "run"]).tokens]
    assert notes == [["Start with TO"], ["Start with NN", brill.rules_[0]]]
    assert explain(brill).rules == brill.rules_


@pytest.mark.parametrize("processed", [False, True])
def test_it_explains_what_the_pipeline_does(nlp, processed):
    doc = nlp(TEXT)
    explanation = explain(nlp, doc if processed else TEXT, component="crf_ner")
    assert len(explanation.sentences) == 2
    assert [t.index for t in explanation.tokens] == [t.i for t in doc if not t.is_space]
    assert [t.label[2:] for t in explanation.tokens] == [t.ent_type_ for t in doc if not t.is_space]
    assert [t.text for t in explanation.tokens if t.runner_up is None] == ["flight"]
    assert explanation.tokens[-2].notes == ["Entities that were already set limit its labels"]


def test_a_component_does_not_take_its_own_output_as_given(nlp):
    ner, doc = nlp.get_pipe("crf_ner"), nlp(TEXT)
    entities = doc.ents
    explanation = explain(ner, doc)
    assert all(token.runner_up for token in explanation.tokens)
    assert sum(s.log_probability for s in explanation.sentences) == close(ner.nbest(doc, 1)[0][1])
    assert explain(ner, doc, keep_entities=True).tokens[-2].runner_up is None
    assert doc.ents == entities


def test_entities_under_the_threshold_are_marked(nlp, monkeypatch):
    words = [token.text for token in nlp("Ada moved to Lisbon.") if token.ent_type]
    monkeypatch.setattr(nlp.get_pipe("crf_ner"), "threshold", 1.0)
    tokens = explain(nlp, "Ada moved to Lisbon.", component="crf_ner").tokens
    assert words
    assert [token.text for token in tokens if token.notes] == words


def test_joint_labels_and_control_characters_print_as_text():
    hmm = HMM().fit([["\x1b[2J", "b"]], [["NN\tNOUN", "VB\tVERB"]])
    for text in (str(explain(hmm)), str(explain(hmm, ["\x1b[2J"]))):
        assert "NN/NOUN" in text
        assert "\\x1b[2J" in text
        assert "\x1b" not in text


def test_misuse_is_named(nlp):
    for arguments, settings, message in [
        ((nlp, TEXT), {}, "one of: hmm_tagger, crf_ner"),
        ((nlp, TEXT), {"component": "entity_ruler"}, "no component 'entity_ruler'"),
        ((spacy.blank("en"),), {}, "no spacy-seqlab component"),
        ((nlp.get_pipe("crf_ner"), TEXT), {}, "Only a pipeline can split"),
        ((nlp.get_pipe("crf_ner"), WORDS), {}, "this text has none"),
        ((nlp,), {"top": 0}, "top is 0"),
        ((CRF(),), {}, "not trained"),
        ((TEXT,), {}, "cannot explain a str"),
    ]:
        with pytest.raises(SeqlabError, match=message):
            explain(*arguments, **settings)


def test_the_command(nlp, tmp_path):
    nlp.to_disk(tmp_path)
    app = typer.Typer()
    app.command()(command)

    def run(*arguments):
        return CliRunner().invoke(app, [str(tmp_path), *arguments], catch_exceptions=False).stdout

    shown = json.loads(run(TEXT, "--json"))
    assert list(shown) == ["hmm_tagger", "crf_ner"]
    expected = explain(nlp, TEXT, component="crf_ner").sentences[0].score
    assert shown["crf_ner"]["sentences"][0]["score"] == close(expected)
    model = explain(nlp, component="crf_ner", top=2)
    assert run("--component", "crf_ner", "--top", "2") == f"crf_ner: {model}\n"
