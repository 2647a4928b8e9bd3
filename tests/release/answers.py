"""What an object answers through its public names. A release and today's code are asked alike."""

import json
import math
import pickle
from pathlib import Path

from spacy.tokens import Doc, Span
from spacy.training import Example

import spacy_seqlab

LEARNED = [
    *["classes_", "curve_", "rules_", "vocabulary_", "num_attributes_", "attributes_"],
    *["state_features_", "transition_features_", "start_", "transitions_", "emissions_", "stop_"],
]


def read_json(path):
    return json.loads(Path(path).read_bytes())


def unpickled(path):
    return pickle.loads(Path(path).read_bytes())


def unlabelled(gold, vocab, *, tags=False):
    words, spaces = [t.text for t in gold], [bool(t.whitespace_) for t in gold]
    doc = Doc(vocab, words, spaces, sent_starts=[t.is_sent_start for t in gold])
    if tags:
        for token, source in zip(doc, gold, strict=True):
            token.tag_ = source.tag_
    if "speakers" in gold.spans:
        doc.spans["speakers"] = [
            Span(doc, s.start, s.end, s.label_) for s in gold.spans["speakers"]
        ]
    return doc


def examples_of(docs, vocab):
    return [Example(unlabelled(doc, vocab), doc) for doc in docs]


def annotations(doc):
    def confidence(item, name):
        return getattr(item._, name, None)

    def spans(group):
        return [[s.start, s.end, s.label_, confidence(s, "ent_confidence")] for s in group]

    return {
        "tokens": [[t.text, t.tag_, t.pos_, confidence(t, "tag_confidence")] for t in doc],
        "ents": spans(doc.ents),
        "spans": {key: spans(group) for key, group in doc.spans.items()},
        "groups": sorted(doc.spans),
    }


def of_pipeline(nlp, docs):
    return {
        "names": nlp.component_names,
        "settings": {name: nlp.get_pipe_config(name) for name in nlp.component_names},
        "texts": [annotations(doc) for doc in nlp.pipe(gold.text for gold in docs)],
    }


def of_component(component, factory, docs):
    """Alone, on text with the corpus's tags unless it predicts those."""
    reads_tags = factory.endswith(("_ner", "_labeller"))
    inputs = [unlabelled(doc, component.vocab, tags=reads_tags) for doc in docs]
    found = {"name": component.name, "labels": component.labels}
    if factory not in ("sentence_tagger", "role_labeller"):
        found["nbest"] = [score for _, score in component.nbest(inputs[0], 3)]
    if hasattr(getattr(component, "model", None), "get_params"):
        found["model"] = [type(component.model).__name__, component.model.get_params()]
    found["docs"] = [annotations(doc) for doc in component.pipe(inputs)]
    return found


def of_explanation(result):
    """Without the fields whose order or choice a tie decides."""
    assert str(result)
    assert json.dumps(result.to_json())
    if not hasattr(result, "sentences"):
        weights = {label: [w for _, w in pairs] for label, pairs in result.features.items()}
        return {"features": weights, "transitions": result.transitions, "rules": result.rules}
    fields = "index", "text", "label", "probability", "score", "parts", "runner_up_probability"
    return {
        "sentences": [[s.score, s.log_probability] for s in result.sentences],
        "tokens": [{name: getattr(token, name) for name in fields} for token in result.tokens],
    }


def explanations(subject, text):
    return [of_explanation(spacy_seqlab.explain(subject, given, top=2)) for given in (text, None)]


def of_model(model, X):
    found = {"class": type(model).__name__, "settings": model.get_params()}
    found |= {name: getattr(model, name) for name in LEARNED if hasattr(model, name)}
    if found["class"] == "HMM":
        found.pop("curve_", None)  # which an HMM does not save
    if X is None:
        return found | {"fitted": hasattr(model, "classes_") or hasattr(model, "vocabulary_")}
    for name in "predict", "predict_marginals", "predict_proba", "log_likelihood", "perplexity":
        if hasattr(model, name):
            found[name] = getattr(model, name)(X)
    if hasattr(model, "predict_nbest"):
        found["nbest"] = [[score for _, score in ranked] for ranked in model.predict_nbest(X, 2)]
        found["explained"] = explanations(model, X[0])
    if hasattr(model, "models_"):
        found["models_"] = {name: hmm.transitions_ for name, hmm in model.models_.items()}
    return found


def plain(value):
    """As JSON holds it."""
    if hasattr(value, "items"):
        return {key if isinstance(key, str) else repr(key): plain(v) for key, v in value.items()}
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return list(map(plain, value))
    return float(f"{value:.7g}") if isinstance(value, float) else value


def differences(found, expected, place=""):
    """A dict may gain keys, and another processor may round differently."""
    if isinstance(expected, dict) and isinstance(found, dict):
        for key, value in expected.items():
            yield from differences(found.get(key, "(missing)"), value, f"{place}/{key}")
    elif isinstance(expected, list) and isinstance(found, list) and len(found) == len(expected):
        for number, pair in enumerate(zip(found, expected, strict=True)):
            yield from differences(*pair, f"{place}/{number}")
    elif isinstance(expected, float) and isinstance(found, float):
        if not math.isclose(found, expected, rel_tol=1e-4, abs_tol=1e-4):
            yield f"{place}: {found}, not {expected}"
    elif found != expected:
        yield f"{place}: {found!r:.200}, not {expected!r:.200}"


def assert_same(found, expected):
    wrong = list(differences(plain(found), plain(expected)))
    assert not wrong, "\n".join([f"{len(wrong)} answers differ:", *wrong[:10]])
