"""Learning through `nlp.update`, in users' loops and under `spacy train`."""

import random
from pathlib import Path

import pytest
import spacy
from spacy.cli.train import train as spacy_train
from spacy.training import Example
from spacy.util import load_config, minibatch

from spacy_seqlab.components.training.trainer import ModelTrainer
from spacy_seqlab.errors import SeqlabError

CONFIG = Path(__file__).parents[2] / "configs/pipeline.cfg"


def bare(factory):
    nlp = spacy.blank("en")
    nlp.add_pipe(factory)
    return nlp


def reloaded(nlp, factory):
    return bare(factory).from_bytes(nlp.to_bytes())


def score(nlp, factory, examples):
    return nlp.evaluate(examples)["ents_f" if factory == "crf_ner" else "tag_acc"]


def labelled(nlp, text, label):
    """An example whose last word has this label, as a tag and as an entity."""
    doc = nlp.make_doc(text)
    gold = {"tags": [""] * (len(doc) - 1) + [label], "entities": ["O"] * len(doc)}
    gold["entities"][-1] = f"U-{label}"
    return Example.from_dict(doc, gold)


def last_label(nlp, text):
    token = nlp(text)[-1]
    return token.tag_ or token.ent_type_


@pytest.mark.parametrize(("size", "declared"), [(1, False), (8, True)])
def test_a_loop_learns(factory, train_examples, size, declared):
    nlp, examples, losses = bare(factory), train_examples[:12] * 2, []
    if declared:
        nlp.get_pipe(factory).add_label("PER")
    optimizer = nlp.initialize()
    for epoch in range(3):
        random.Random(epoch).shuffle(examples)
        batches = minibatch(examples, size)
        losses.append(sum(nlp.update(batch, sgd=optimizer)[factory] for batch in batches))
    assert losses[-1] < losses[0] / 4
    assert score(nlp, factory, examples) > 0.9


def test_repeats_without_entities_may_come_first(make_examples):
    nlp = bare("crf_ner")
    nlp.initialize()
    for example in make_examples(*[("Thank you", {"entities": []})] * 3):
        nlp.update([example])
    nlp.update([labelled(nlp, "Go to Oslo", "LOC")])
    assert last_label(nlp, "Go to Oslo") == "LOC"


def test_fitted_examples_change_nothing(nlp, factory, train_examples):
    resumed = reloaded(nlp, factory)
    optimizer = resumed.resume_training()
    for batch in minibatch(train_examples * 2, 8):
        resumed.update(batch, sgd=optimizer)
    assert resumed.get_pipe(factory).to_bytes() == nlp.get_pipe(factory).to_bytes()


def test_a_sourced_component_gains_a_label(nlp, factory, dev_examples):
    new = spacy.blank("en")
    new.add_pipe(factory, source=reloaded(nlp, factory))
    texts = [f"{start} zorbex" for start in ["She took", "We need", "He sold the", "I like", "Buy"]]
    new.update([labelled(new, text, "DRUG") for text in texts], sgd=new.resume_training())
    assert last_label(new, "She took zorbex") == "DRUG"
    assert score(new, factory, dev_examples) > score(nlp, factory, dev_examples) - 0.03


@pytest.mark.parametrize("by_update", [False, True])
def test_corrected_labels_win(factory, train, train_examples, by_update):
    text = "They all went to Zorbex"
    examples = [*train_examples[:10], labelled(bare(factory), text, "OLD")]
    nlp = train(examples[: 1 if by_update else None], factory)
    nlp.update(examples)
    assert last_label(nlp, text) == "OLD"
    nlp.update([labelled(nlp, text, "NEW")])
    assert last_label(nlp, text) == "NEW"


def test_tagging_after_every_batch_is_not_quadratic(train_examples, dev_examples, monkeypatch):
    sizes, fit = [], ModelTrainer.fit

    def counted(self, task, corpus, *args):
        sizes.append(corpus.sum(len))
        return fit(self, task, corpus, *args)

    monkeypatch.setattr(ModelTrainer, "fit", counted)
    monkeypatch.setattr("spacy_seqlab.components.training.pending._FEW_TOKENS", 0)
    nlp = bare("crf_ner")
    nlp.initialize()
    for batch in minibatch(train_examples, 2):
        nlp.update(batch)
        nlp("Hello")
    assert sum(sizes) < 3 * len(train_examples)
    assert score(nlp, "crf_ner", dev_examples) > 0.6


def test_update_itself_does_not_fit_new_examples(factory, train_examples, monkeypatch):
    nlp = bare(factory)
    optimizer = nlp.initialize()
    monkeypatch.delattr(ModelTrainer, "fit")
    assert nlp.update(train_examples[:2], sgd=optimizer)[factory] > 0
    assert not nlp.get_pipe(factory).model.__sklearn_is_fitted__()


def test_refused_examples_leave_the_model_usable(pipelines):
    nlp = reloaded(pipelines["hmm_tagger"], "hmm_tagger")
    for start in (0, 1100):
        tags = [f"t{start + number}" for number in range(1100)]
        nlp.update([Example.from_dict(nlp.make_doc(" ".join("a" * 1100)), {"tags": tags})])
    with pytest.raises(SeqlabError, match="swapped"):
        nlp("Hello")
    assert nlp("The sea")[0].tag_ == "DT"


def run(config, folder, sample_files, **overrides):
    config.to_disk(folder / "config.cfg")
    overrides |= {f"paths.{split}": str(file) for split, file in sample_files.items()}
    spacy_train(folder / "config.cfg", folder, overrides=overrides)
    return spacy.load(folder / "model-best")


@pytest.mark.parametrize("small_batches", [False, True])
def test_a_streamed_corpus(sample_files, tmp_path, small_batches):
    config = load_config(CONFIG)
    config["training"]["max_epochs"] = -1
    if small_batches:
        config["training"] |= {"eval_frequency": 20, "patience": 0, "max_steps": 60}
        config["training"]["batcher"]["size"] = 150
    nlp = run(config, tmp_path, sample_files)
    assert nlp.meta["performance"]["tag_acc"] > 0.85
    assert nlp.meta["performance"]["ents_f"] > 0.6
    assert len(nlp.get_pipe("crf_ner").trained().fingerprints) > 100


@pytest.mark.parametrize("annotating", [[], ["hmm_tagger"]])
def test_a_frozen_tagger_feeds_crf_ner(pipelines, sample_files, tmp_path, annotating):
    pipelines["hmm_tagger"].to_disk(tmp_path / "tagger")
    config = load_config(CONFIG)
    config["components"]["hmm_tagger"] = {"source": str(tmp_path / "tagger")}
    config["training"] |= {"frozen_components": ["hmm_tagger"], "annotating_components": annotating}
    nlp = run(config, tmp_path, sample_files)
    assert nlp.meta["performance"]["ents_f"] > 0.6
    before = pipelines["hmm_tagger"].get_pipe("hmm_tagger")
    assert nlp.get_pipe("hmm_tagger").to_bytes() == before.to_bytes()


def test_an_untrained_tagger_gives_way_to_the_references_tags(train, train_examples):
    after = train(train_examples[:50], "tagger", "crf_ner", use_tags=True)
    alone = train(train_examples[:50], "crf_ner", use_tags=True)
    assert after.get_pipe("crf_ner").to_bytes() == alone.get_pipe("crf_ner").to_bytes()
