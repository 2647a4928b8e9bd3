"""The pipelines that are pinned: between them, each factory and each setting that is stored."""

from typing import NamedTuple

import spacy
from spacy.tokenizer import Tokenizer

MODELS = {
    "MostFrequentTag": {"guess": True},
    "Brill": {"min_gain": 1, "guess": False},
    "HMM": {"order": 1, "smoothing": "backoff"},
    "WindowClassifier": {"history": "forward"},
    "MEMM": {"beam_width": 3},
    "Perceptron": {"seed": 1},
    "StructuredSVM": {"c2": 0.5},
    "CRF": {"c1": 0.05},
    "CRFAutoencoder": {"anchor": 5.0},
}
EXTRACTORS = {
    "Word": {"window": [-1, 0], "lower": True},
    "Affixes": {"prefixes": [2], "suffixes": [1, 3]},
    "Shape": {"short": True},
    "Orthography": {"window": [1]},
    "Casing": {},
    "CharacterNGrams": {"lengths": [2]},
    "Runs": {"parts": ["lower", "Shape"], "min_count": 1},
    "WordPairs": {"min_count": 1},
    "Collocations": {"top": 30, "min_count": 1},
    "Gazetteers": {"ignore_case": False},
    "Clusters": {"prefixes": [2]},
    "Vectors": {"sizes": [2, 4]},
    "Tags": {"length": 2},
}
OWN_EXTRACTORS = {
    "vowels": {"@misc": "own.Vowels.v1", "window": [-1, 0, 1]},
    "length": {"@misc": "own.Length.v1", "most": 4},
    "contains": {"@misc": "own.Contains.v1", "letters": "aeL"},
}
SURE = {"confidence": True}
LISTS = {"gazetteers": {"place": "places.txt", "name": "first-names.txt"}, "clusters": "paths.txt"}


class Case(NamedTuple):
    corpus: str
    components: dict  # by name, the factory and the config
    initialize: dict | None = None
    tokenizer: dict | None = None


def model(name, **settings):
    return {"@architectures": f"spacy_seqlab.{name}.v1", **settings}


def network(encode=None, **settings):
    embed = {"@architectures": "spacy.MultiHashEmbed.v2", "width": 8, "rows": [50, 20]}
    embed |= {"attrs": ["NORM", "SHAPE"], "include_static_vectors": False}
    cnn = {"@architectures": "spacy.MaxoutWindowEncoder.v2", "width": 8, "depth": 1}
    encode = encode or cnn | {"window_size": 1, "maxout_pieces": 2}
    tok2vec = {"@architectures": "spacy.Tok2Vec.v2", "embed": embed, "encode": encode}
    return model("Neural", tok2vec=tok2vec, **settings)


def each_model(factory):
    return {name: (factory, {"model": model(name, **own), **SURE}) for name, own in MODELS.items()}


_FEATURES = {name: {"@misc": f"spacy_seqlab.{name}.v1", **own} for name, own in EXTRACTORS.items()}
_LISTENER = {"@architectures": "spacy.Tok2VecListener.v1", "width": 8, "upstream": "*"}
_CHUNKS = {"spans_key": "chunks", **SURE}
_SEGMENTER = {"@tokenizers": "spacy_seqlab.Segmenter.v1"}
_HMM = {"hmm_tagger": ("hmm_tagger", {})}

TRAINED = {
    "defaults": Case("news", {name: (name, {}) for name in ("crf_tagger", "crf_ner")} | _HMM),
    "calibrated": Case(
        "news",
        {
            "hmm_tagger": ("hmm_tagger", SURE),
            "crf_ner": ("crf_ner", {"use_tags": True, "scheme": "BILOU", "threshold": 0.3, **SURE}),
        },
        {"crf_ner": LISTS},
    ),
    "dev-and-unlabelled": Case(
        "news",
        {
            "hmm_tagger": ("hmm_tagger", SURE),
            "crf_ner": ("crf_ner", {"model": {"patience": 3}, **SURE}),
        },
        {"hmm_tagger": {"unlabelled": "unlabelled.txt"}, "crf_ner": {"dev": "news.dev.spacy"}},
    ),
    "extractors": Case(
        "news", _HMM | {"crf_ner": ("crf_ner", {"features": _FEATURES, **SURE})}, {"crf_ner": LISTS}
    ),
    "taggers": Case("news", each_model("seqlab_tagger")),
    "recognisers": Case("news", each_model("seqlab_ner")),
    "own-code": Case(
        "news",
        {
            "crf_tagger": ("crf_tagger", {"features": OWN_EXTRACTORS, **SURE}),
            "by_case": ("seqlab_ner", {"model": {"@architectures": "own.ByCase.v1"}, **SURE}),
        },
    ),
    "chunks": Case("chunks", _HMM | {"crf_ner": ("crf_ner", {"use_tags": True, **_CHUNKS})}),
    "neural": Case(
        "news",
        {
            "neural_tagger": ("neural_tagger", {"model": network(), "decoder": "softmax", **SURE}),
            "neural_ner": (
                "neural_ner",
                {"model": network(model("LSTMEncoder", width=8), output_scale=2.0), **SURE},
            ),
        },
    ),
    "listener": Case(
        "chunks",
        {
            "tok2vec": ("tok2vec", {"model": network()["tok2vec"]}),
            "neural_ner": (
                "neural_ner",
                {"model": model("Neural", tok2vec=_LISTENER), "scheme": "BIO", **_CHUNKS},
            ),
        },
    ),
    "dialogue": Case(
        "dialogue",
        {
            "acts": ("sentence_tagger", {}),
            "anonymous": ("sentence_tagger", {"speakers_key": None, "model": model("Perceptron")}),
        },
    ),
    "roles": Case("roles", _HMM | {"role_labeller": ("role_labeller", {})}),
    "segmenter": Case(
        "segmentation",
        {
            "tag_and_pos": ("hmm_tagger", SURE),
            "pos": ("crf_tagger", {"attribute": "pos", **SURE}),
        },
        tokenizer=_SEGMENTER,
    ),
    "segmenter-perceptron": Case(
        "segmentation", {}, tokenizer=_SEGMENTER | {"model": model("Perceptron", seed=2)}
    ),
}
# These are also pinned before any training, and with examples that `update` has left waiting.
UNTRAINED = ["calibrated", "extractors", "neural", "dialogue", "roles", "segmenter-perceptron"]
WAITING = ["calibrated", "chunks", "dialogue", "roles"]
CHECKPOINTS = {
    "lbfgs": ("crf_ner", {}),
    "owl-qn": ("crf_ner", {"c1": 0.1}),
    "baum-welch": ("hmm_tagger", None),
}


def build(case):
    nlp = spacy.blank("xx", config={"nlp": {"tokenizer": case.tokenizer}} if case.tokenizer else {})
    if case.tokenizer:
        nlp.config["initialize"]["tokenizer"] = {"word_lists": {"places": ["北京", "图书馆"]}}
    else:
        nlp.tokenizer = Tokenizer(nlp.vocab)  # with no rules, to be small
    for name, (factory, config) in case.components.items():
        nlp.add_pipe(factory, name, config=config)
    nlp.config["initialize"]["components"] = dict(case.initialize or {})
    return nlp


def with_checkpoints(name, folder, iterations):
    factory, settings = CHECKPOINTS[name]
    config, initialize = {}, {"checkpoints": str(folder)}
    if settings is None:
        initialize |= {"unlabelled": "unlabelled.txt", "unlabelled_iterations": iterations}
    else:
        config["model"] = settings | {"max_iterations": iterations}
    return build(Case("news", {factory: (factory, config)}, {factory: initialize}))


def ours(case):
    """The factory of each of our components that can run alone."""
    factories = {name: factory for name, (factory, _) in case.components.items()}
    return {} if "tok2vec" in factories else factories


def explainable(case):
    """All but the neural components, those of other tasks and a user's own model."""
    kinds = "hmm_", "crf_", "seqlab_"
    return [n for n, factory in ours(case).items() if factory.startswith(kinds) and n != "by_case"]
