"""Training on two workers gives what one process does."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
import spacy
from spacy.cli.train import train as spacy_train
from spacy.tokens import Doc, DocBin, Span
from spacy.training import Example

from spacy_seqlab import SeqlabError
from spacy_seqlab.annotations import corpus
from spacy_seqlab.annotations.corpus import GoldTokenCorpus
from spacy_seqlab.cluster.connection import connected
from spacy_seqlab.cluster.spread import Spread
from spacy_seqlab.components.fitted import FittedComponent
from spacy_seqlab.components.training import spreading
from spacy_seqlab.formats import read_docs

ROOT = Path(__file__).parents[2]
PLACES = {"place": str(ROOT / "corpus/gazetteers/places.txt")}
SHORT = {"model": {"max_iterations": 12}}


@pytest.fixture(scope="module")
def docs():
    return list(read_docs(ROOT / "corpus/train.conll", spacy.blank("en").vocab))


@pytest.fixture(scope="module")
def shards(docs, tmp_path_factory):
    """Unequal, with one that is empty, one of whitespace and one that lacks most labels."""
    blank = Doc(docs[0].vocab, ["\n"])
    return write(tmp_path_factory.mktemp("shards"), docs[:1], docs[1:40], [], [blank], docs[40:])


def write(folder, *groups):
    for number, group in enumerate(groups):
        DocBin(docs=group).to_disk(folder / f"{number}.spacy")
    return folder


def trained(factory, source, config=None, **settings):
    nlp = spacy.blank("en")
    component = nlp.add_pipe(factory, config=config or {})
    nlp.config["initialize"]["components"][factory] = settings
    nlp.initialize(lambda: GoldTokenCorpus(source)(nlp) if isinstance(source, Path) else source)
    return component


def objectives(component):
    return [point["objective"] for point in component.model.curve_]


def counts(component):
    found = component.model.parameters_.counts
    words = np.array(found.vocabulary)[found.words].tolist()
    emitted = dict(zip(zip(words, found.states.tolist(), strict=True), found.emitted, strict=True))
    grams = dict(zip(map(tuple, found.ngrams.grams.T.tolist()), found.ngrams.counts, strict=True))
    return component.model.classes_, found.state_labels.tolist(), emitted, grams


def test_the_hmm_has_the_same_counts(cluster, shards):
    alone, spread = (trained("hmm_tagger", shards, scheduler=s) for s in (None, cluster.address))
    assert counts(spread) == counts(alone)
    ours, theirs = ([*c.trained().context, c.trained().fingerprints] for c in (alone, spread))
    assert all(map(np.array_equal, ours, theirs))


def test_examples_in_memory_are_sent_to_the_workers(cluster, docs, monkeypatch):
    monkeypatch.setattr(spreading, "_FIRST_TOKENS", [500, 500])
    nlp = spacy.blank("en")
    examples = [Example(nlp.make_doc(doc.text), doc) for doc in docs]
    spread = trained("hmm_tagger", examples, scheduler=cluster.address)
    assert counts(spread) == counts(trained("hmm_tagger", examples))


def test_one_large_file_is_cut_without_loss(cluster, docs, tmp_path, monkeypatch):
    monkeypatch.setattr(spreading, "_LEAST_BYTES", 1000)
    file = write(tmp_path, docs) / "0.spacy"
    assert len(spreading.spread_files(cluster.client, [file], docs[0].vocab).parts) == 8
    spread = trained("hmm_tagger", file, scheduler=cluster.address)
    assert counts(spread) == counts(trained("hmm_tagger", file))


@pytest.mark.parametrize("kind", ["files", "texts"])
def test_baum_welch_has_the_same_expected_counts(cluster, shards, docs, kind):
    labelled = [Example(doc, doc) for doc in docs[:10]]
    unlabelled = str(shards) if kind == "files" else [doc.text for doc in docs]
    alone, spread = (
        trained("hmm_tagger", labelled, unlabelled=unlabelled, scheduler=scheduler)
        for scheduler in (None, cluster.address)
    )
    assert len(objectives(spread)) == 4
    assert objectives(spread) == pytest.approx(objectives(alone), rel=1e-9)
    for found, wanted in zip(counts(spread)[2:], counts(alone)[2:], strict=True):
        assert found == pytest.approx(wanted, rel=1e-6)


@pytest.mark.parametrize(
    ("factory", "config"),
    [
        ("crf_ner", {"features": {"usual": {"@misc": "spacy_seqlab.Collocations.v1"}}}),
        ("crf_ner", {"scheme": "BILOU", "model": {"c1": 0.1, "min_freq": 2, "max_iterations": 9}}),
        ("crf_tagger", SHORT),
        ("seqlab_ner", {"model": {"@architectures": "spacy_seqlab.MEMM.v1", "max_iterations": 9}}),
    ],
    ids=["crf_ner", "l1", "crf_tagger", "memm"],
)
def test_linear_models_reach_the_same_objective(cluster, shards, factory, config, capsys):
    settings = {"dev": str(shards)} | ({"gazetteers": PLACES} if factory == "crf_ner" else {})
    alone, spread = (
        trained(factory, shards, config, scheduler=scheduler, **settings)
        for scheduler in (None, cluster.address)
    )
    # Far tighter than single precision, whose rounding a long run would magnify.
    assert objectives(spread) == pytest.approx(objectives(alone), rel=1e-10)
    assert spread.model.attributes_ == alone.model.attributes_ or "c1" in config["model"]
    assert spread.model.classes_ == alone.model.classes_
    said = re.findall(r"(?:learning|gazetteer) .*", capsys.readouterr().err)
    assert said
    assert said[: len(said) // 2] == said[len(said) // 2 :]


@pytest.mark.parametrize("factory", ["hmm_tagger", "crf_ner"])
def test_losing_a_worker_changes_nothing(cluster, shards, factory, monkeypatch):
    is_hmm = factory == "hmm_tagger"
    config, settings = ({}, {"unlabelled": str(shards)}) if is_hmm else (SHORT, {})
    sums, fatal, add_up = [], [], Spread.sum

    def counted(self, work):
        sums.append(work)
        if len(sums) in fatal:
            cluster.end_a_worker()
        return add_up(self, work)

    monkeypatch.setattr(Spread, "sum", counted)
    whole = trained(factory, shards, config, scheduler=cluster.address, **settings)
    before = cluster.process_ids()
    fatal.append(2 * len(sums) - 1)  # among the iterations
    wounded = trained(factory, shards, config, scheduler=cluster.address, **settings)
    assert before[0] not in cluster.process_ids()
    assert wounded.to_bytes() == whole.to_bytes()


def test_spacy_train_leaves_the_corpus_to_the_workers(cluster, shards, tmp_path, monkeypatch):
    updated, update = [], FittedComponent.update
    monkeypatch.setattr(corpus, "_SHOWN_DOCS", 3)

    def counted(self, examples, **options):
        updated.append(len(examples))
        return update(self, examples, **options)

    monkeypatch.setattr(FittedComponent, "update", counted)
    overrides = {
        "paths.train": str(shards),
        "paths.dev": str(shards),
        "components.crf_ner.model.max_iterations": 10,
    }
    config = ROOT / "configs/pipeline.cfg"
    spacy_train(config, tmp_path / "a", overrides=overrides | {"system.scheduler": cluster.address})
    assert updated == [3, 3]
    spacy_train(config, tmp_path / "b", overrides=overrides)
    assert min(updated[2:]) > 3
    spread, alone = (spacy.load(tmp_path / name / "model-best") for name in "ab")
    assert any("tag" in name for name in spread.get_pipe("crf_ner").model.attributes_)
    curves = [objectives(nlp.get_pipe("crf_ner")) for nlp in (spread, alone)]
    assert curves[0] == pytest.approx(curves[1], rel=1e-4)
    assert spread.meta["performance"]["tag_acc"] == alone.meta["performance"]["tag_acc"]


def test_a_component_that_still_has_to_learn_gets_the_whole_corpus(cluster, shards, monkeypatch):
    monkeypatch.setattr(corpus, "_SHOWN_DOCS", 3)
    nlp, reader = spacy.blank("en"), GoldTokenCorpus(shards, skip_learned=True)
    nlp.add_pipe("hmm_tagger")
    for scheduler, is_skipped in [(cluster.address, True), (None, False), (cluster.address, True)]:
        nlp.config["initialize"]["components"]["hmm_tagger"] = {"scheduler": scheduler}
        nlp.initialize(lambda: reader(nlp))
        assert (len(list(reader(nlp))) == 3) == is_skipped
        assert nlp.get_pipe("hmm_tagger").model.parameters_.counts.emitted.sum() > 1000
    nlp.add_pipe("neural_ner")
    assert len(list(reader(nlp))) > 3


def test_span_groups_are_found_in_any_shard_and_warnings_come_back(cluster, docs, tmp_path):
    grouped = Doc(docs[0].vocab, ["New", "York", "Times"])
    grouped.spans["names"] = [Span(grouped, 0, 3, "PAPER"), Span(grouped, 0, 2, "CITY")]
    write(tmp_path, docs[:5], [grouped])
    with pytest.warns(UserWarning, match="overlap"):
        ner = trained("crf_ner", tmp_path, {"spans_key": "names"}, scheduler=cluster.address)
    assert ner.labels == ("PAPER",)


def test_a_damaged_shard_is_named(cluster, shards, tmp_path):
    shutil.copytree(shards, tmp_path, dirs_exist_ok=True)
    (tmp_path / "1.spacy").write_bytes((shards / "1.spacy").read_bytes()[:100])
    with pytest.raises(SeqlabError, match=r"hmm_tagger: .*1\.spacy: not a corpus"):
        trained("hmm_tagger", tmp_path, scheduler=cluster.address)


def test_a_file_that_a_worker_cannot_see_is_named(cluster, docs, tmp_path):
    file = write(tmp_path, docs[:1]) / "0.spacy"
    with connected(cluster.address) as client:
        parts = spreading.spread_files(client, [file], docs[0].vocab)
        file.unlink()
        with pytest.raises(SeqlabError, match=r"cannot find .*0\.spacy.*shared disk"):
            parts.sum(list)


def test_a_corpus_with_no_labels_or_no_docs_is_refused(cluster, docs):
    bare = Doc(docs[0].vocab, ["Hello"])
    for examples, fault in [([Example(bare, bare)], "no labels"), ([], "no training examples")]:
        with pytest.raises(SeqlabError, match=fault):
            trained("crf_ner", examples, scheduler=cluster.address)


def test_a_model_that_is_no_sum_over_shards_is_refused(shards):
    with pytest.raises(SeqlabError, match="a cluster trains only HMM"):
        trained("crf_ner", shards, {"model": {"algorithm": "ap"}}, scheduler="local")
