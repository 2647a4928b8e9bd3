"""Train, save and pickle, with whichever release is imported. make.py calls this."""

import json
import pickle
import random
import shutil
from pathlib import Path

import numpy as np
import spacy
from spacy.tokens import DocBin, Span

import spacy_seqlab as lab
from spacy_seqlab import formats
from tests.release import answers, own_code, pipelines  # noqa: F401

CORPORA = {
    "news": ("{}.conll", {}),
    "chunks": ("tasks/chunks/{}.conll", {"spans_key": "chunks"}),
    "dialogue": ("tasks/dialogue/{}.txt", {}),
    "roles": ("tasks/roles/{}.conllu", {}),
    "segmentation": ("tasks/segmentation/{}.conllu", {}),
}


def make(corpus):
    """Into the current folder, so that no file holds a path of this machine."""
    docs = write_inputs(corpus)
    for name, case in pipelines.TRAINED.items():
        write_pipelines(name, case, docs[case.corpus])
    for name in pipelines.CHECKPOINTS:
        nlp = pipelines.with_checkpoints(name, f"checkpoints/{name}", 2)
        train(nlp, docs["news"]["train"])
    write_library(docs["news"])


def write(path, content):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".pickle":
        content = pickle.dumps(content, protocol=4)
    elif path.suffix == ".json":
        content = json.dumps(answers.plain(content)).encode()
    path.write_bytes(content)


def write_inputs(corpus):
    docs, vocab = {}, spacy.blank("xx").vocab
    for name, (pattern, options) in CORPORA.items():
        parts = docs[name] = {
            part: list(formats.read_docs(corpus / pattern.format(part), vocab, **options))[:most]
            for part, most in [("train", 3), ("dev", 3), ("test", 2)]
        }
        parts["new"] = [with_new_labels(parts["dev"][0])]
        for part, some in parts.items():
            DocBin(docs=some).to_disk(f"{name}.{part}.spacy")
    for name in "gazetteers/places.txt", "gazetteers/first-names.txt", "unlabelled.txt":
        shutil.copy(corpus / name, ".")
    rows = [f"{len(word) % 8:03b} {word} 1\n" for word in words_of(docs["news"])]
    write("paths.txt", "".join(rows).encode())
    return docs


def words_of(parts):
    return sorted({token.text for docs in parts.values() for doc in docs for token in doc})


def with_new_labels(gold):
    """Each kind of annotation gets the label NEW somewhere."""
    doc = gold.copy()
    doc[0].tag_, doc[0].pos_ = "NEW", "INTJ"
    if doc.ents:
        doc.ents = [Span(doc, span.start, span.end, "NEW") for span in doc.ents]
    for key in set(doc.spans) - {"speakers", "predicates"}:
        doc.spans[key] = [Span(doc, span.start, span.end, "NEW") for span in doc.spans[key]]
    return doc


def train(nlp, docs):
    examples = answers.examples_of(docs, nlp.vocab)
    optimizer = nlp.initialize(lambda: examples)
    if "neural_ner" in nlp.pipe_names:
        optimizer.learn_rate = 0.03
        for _ in range(60):
            nlp.update(examples, sgd=optimizer)


def write_pipelines(name, case, docs):
    spacy.util.fix_random_seed(0)
    nlp = pipelines.build(case)
    if name == "extractors":
        for word in words_of(docs):
            rng = random.Random(word)
            nlp.vocab.set_vector(word, np.array([rng.gauss(0, 1) for _ in range(4)], "f"))
    if name in pipelines.UNTRAINED:
        write_pipeline(f"untrained/{name}", nlp)
    train(nlp, docs["train"])
    if name in ("calibrated", "neural"):
        for _, component in nlp.pipeline:
            if name != "neural":  # which does not save a label that it has not learned
                component.add_label("ADDED")
            component.calibrate(answers.examples_of(docs["dev"], nlp.vocab))
    if name == "listener":
        # spaCy's listeners hold a closure from the last update, which cannot be pickled.
        nlp = pipelines.build(case).from_bytes(nlp.to_bytes())
    folder, test = f"trained/{name}", docs["test"] + docs["train"][:1]
    write_pipeline(folder, nlp)
    write(f"{folder}/tokenizer.pickle", nlp.tokenizer)
    found = {"pipeline": answers.of_pipeline(nlp, test), "components": {}, "explained": {}}
    for key, factory in pipelines.ours(case).items():
        component = nlp.get_pipe(key)
        write(f"{folder}/{key}.pickle", component)
        write(f"{folder}/{key}.bytes", component.to_bytes())
        found["components"][key] = answers.of_component(component, factory, test)
    for key in pipelines.explainable(case):
        text = answers.unlabelled(test[0][:6].as_doc(), nlp.vocab, tags=True)
        found["explained"][key] = answers.explanations(nlp.get_pipe(key), text)
        if name in ("defaults", "own-code"):
            write(f"{folder}/{key}.model.pickle", nlp.get_pipe(key).model)
    write(f"{folder}/answers.json", found)
    if name in pipelines.WAITING:
        nlp.update(answers.examples_of(docs["new"], nlp.vocab))
        write_pipeline(f"waiting/{name}", nlp)


def write_pipeline(folder, nlp):
    """The pickle comes first, since saving makes a component learn the examples that wait."""
    write(f"{folder}/nlp.pickle", nlp)
    nlp.to_disk(f"{folder}/saved")


def as_dicts(X):
    return [
        [{"word": w.lower(), "title": w.istitle(), "size": len(w) / 9, "end": [w[-2:]]} for w in x]
        for x in X
    ]


def library_models(X, y):
    """Each with the form of input that it reads."""
    for name, settings in pipelines.MODELS.items():
        yield f"{name}-unfitted", getattr(lab, name)(**settings), None
        yield f"{name}-words", getattr(lab, name)(**settings).fit(X, y), "words"
        if name not in ("MostFrequentTag", "Brill", "HMM", "CRFAutoencoder"):
            yield f"{name}-dicts", getattr(lab, name)(**settings).fit(as_dicts(X), y), "dicts"
    for algorithm in "l2sgd", "ap", "pa", "arow":
        yield f"CRF-{algorithm}", lab.CRF(algorithm, max_iterations=5).fit(as_dicts(X), y), "dicts"
    yield "CRF-warm-start", lab.CRF(warm_start=True).fit(as_dicts(X), y), "dicts"
    for history in None, "backward":
        window = lab.WindowClassifier(history=history).fit(as_dicts(X), y)
        yield f"WindowClassifier-{history}", window, "dicts"
    yield "CRFAutoencoder-induced", lab.CRFAutoencoder(n_states=3).fit(X), "words"
    yield "Brill-templates", lab.Brill(["word[0] tag[-2..-1]"], min_gain=1).fit(X, y), "words"
    yield "MostFrequentTag-default", lab.MostFrequentTag().fit(X, y), "words"

    yield "HMM-default", lab.HMM().fit(X, y), "words"
    yield "HMM-add-delta", lab.HMM(3, smoothing="add-delta", delta=0.1).fit(X, y), "words"
    yield "HMM-unsmoothed", lab.HMM(1, smoothing="none").fit(X, y), "seen"
    yield "HMM-induced", lab.HMM.induce(X, 3, restarts=1, max_iterations=5), "words"
    yield "HMM-dictionary", lab.HMM.from_dictionary({"the": ["D"], "in": ["P", "N"]}), "words"
    yield "HMM-tables", from_tables(0.7), "drinks"
    for name, hmm, text, form in [
        ("fitted", lab.HMM().fit(X[:5], y[:5]), X, "words"),
        ("tables", from_tables(0.7), [["ice", "ice", "tea"], ["tea"]], "drinks"),
    ]:
        hmm.baum_welch(text, max_iterations=2)
        yield f"HMM-{name}-baum-welch", hmm, form

    yield "NGramModel-unfitted", lab.NGramModel(3, min_count=2), None
    for smoothing in "none", "add-delta", "backoff", "interpolation", "kneser-ney":
        yield f"NGramModel-{smoothing}", lab.NGramModel(3, smoothing, min_count=2).fit(X), "words"
    yield "HMMClassifier-unfitted", lab.HMMClassifier(3, seed=1), None
    classes = ["long" if len(x) > 10 else "short" for x in X]
    yield "HMMClassifier-words", lab.HMMClassifier(max_iterations=5).fit(X, classes), "words"
    given = lab.HMMClassifier.from_models({"a": from_tables(0.7), "b": from_tables(0.2)})
    yield "HMMClassifier-models", given, "drinks"


def from_tables(ice):
    return lab.HMM.from_probabilities(
        start={"hot": 0.8, "cold": 0.2},
        transitions={"hot": {"hot": 0.6, "cold": 0.3}, "cold": {"hot": 0.4, "cold": 0.5}},
        emissions={"hot": {"ice": ice, "tea": 1 - ice}, "cold": {"ice": 0.1, "tea": 0.9}},
        stop={"hot": 0.1, "cold": 0.1},
    )


def write_library(docs):
    sentences = [sentence for doc in docs["train"] for sentence in doc.sents][:8]
    X, y = [[t.text for t in s] for s in sentences], [[t.tag_ for t in s] for s in sentences]
    test = [[t.text for t in sentence][:8] for sentence in docs["test"][0].sents][:2]
    inputs = {"words": test, "dicts": as_dicts(test), "seen": X[:2], "drinks": [["ice", "tea"]]}
    found = {}
    for name, model, form in library_models(X, y):
        write(f"library/{name}.pickle", model)
        if form:
            model.to_disk(f"library/{name}.model")
        given = inputs.get(form)
        found[name] = {"form": form, "X": given, "answers": answers.of_model(model, given)}
    write("library/answers.json", found)
    write("library/training.json", {"words": X, "dicts": as_dicts(X), "y": y})

    models = [lab.CRF().fit(X, y), lab.HMM().fit(X, y), lab.Brill(min_gain=1).fit(X, y)]
    results = [lab.explain(model, text) for model in models for text in (test[0], None)]
    write("other/explanations.pickle", results)
    write("other/explanations.json", [result.to_json() for result in results])
    errors = []
    for mistake in lambda: lab.CRF().predict(X), lambda: lab.CRF().fit(X, y[:1]):
        try:
            mistake()
        except lab.SeqlabError as error:
            errors.append((error, str(error)))
    write("other/errors.pickle", errors)

    layer = spacy.registry.layers.get("spacy_seqlab.CRFLayer.v1")(nO=2).initialize()
    layer.get_param("transitions")[0, 1] = 5
    write("other/layer.pickle", layer)
    write("other/layer.bytes", layer.to_bytes())
    reader = spacy.registry.readers.get("spacy_seqlab.Corpus.v1")
    write("other/reader.pickle", reader("news.train.spacy", limit=2, given=["tags"]))
