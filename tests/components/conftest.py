"""The sample corpus and pipelines trained on it. Tests must not change what is session-wide."""

from pathlib import Path

import pytest
import spacy
from spacy.training import Example

from spacy_seqlab.annotations.corpus import without_labels
from spacy_seqlab.formats import Options, read_docs
from spacy_seqlab.workflows.convert import convert

ROOT = Path(__file__).parents[2]


def _examples(path, lang="en", **options):
    vocab = spacy.blank(lang).vocab
    return [Example(without_labels(doc, vocab), doc) for doc in read_docs(path, vocab, **options)]


def _trained(examples, *factories, initialize=None, lang="en", **config):
    nlp = spacy.blank(lang)
    for factory in factories[:-1]:
        nlp.add_pipe(factory)
    nlp.add_pipe(factories[-1], config=config)
    if initialize:
        nlp.config["initialize"]["components"][factories[-1]] = initialize
    nlp.initialize(lambda: examples)
    return nlp


@pytest.fixture(scope="session")
def read_examples():
    return _examples


@pytest.fixture(scope="session")
def train():
    """`train(examples, *factories, initialize=None, **config)`. Settings go to the last one."""
    return _trained


@pytest.fixture(scope="session")
def make_examples():
    """From `(text, annotations)` pairs, as `Example.from_dict` takes them."""
    nlp = spacy.blank("en")
    return lambda *pairs: [Example.from_dict(nlp.make_doc(text), gold) for text, gold in pairs]


@pytest.fixture(scope="session")
def train_examples():
    return _examples(ROOT / "corpus/train.conll")


@pytest.fixture(scope="session")
def dev_examples():
    return _examples(ROOT / "corpus/dev.conll")


@pytest.fixture(scope="session")
def sample_files(tmp_path_factory):
    """The paths of train.spacy and dev.spacy, by split."""
    folder = tmp_path_factory.mktemp("sample")
    files = {split: folder / f"{split}.spacy" for split in ("train", "dev")}
    for split, file in files.items():
        convert(ROOT / f"corpus/{split}.conll", file, Options(lang="en"))
    return files


@pytest.fixture(scope="session")
def pipelines(train_examples):
    """A pipeline of one component with its defaults, by factory."""
    names = ["hmm_tagger", "crf_tagger", "crf_ner"]
    return {name: _trained(train_examples, name) for name in names}


@pytest.fixture(scope="session", params=["hmm_tagger", "crf_tagger", "crf_ner"])
def factory(request):
    return request.param


@pytest.fixture(scope="session")
def nlp(pipelines, factory):
    return pipelines[factory]


@pytest.fixture(scope="session", params=["BIO", "BILOU"])
def ner(request, train_examples):
    return _trained(train_examples, "crf_ner", scheme=request.param)


@pytest.fixture(scope="session")
def annotations():
    """All that our components write on a Doc's words."""
    return lambda doc: [(t.tag_, t.pos_, t.ent_iob_, t.ent_type_) for t in doc if t.text.strip()]
