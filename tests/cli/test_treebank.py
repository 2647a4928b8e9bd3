"""From a treebank to a pipeline, and back to CoNLL-U. Its made-up language is model-labelled."""

import io
import json
import random
import re
from pathlib import Path

import pytest
import spacy
from spacy.cli.train import train as spacy_train
from udtools import udeval

import spacy_seqlab
from spacy_seqlab import SeqlabError
from spacy_seqlab.formats import Options
from spacy_seqlab.workflows.configs import CONFIGS, build
from spacy_seqlab.workflows.corpora import read_labelled, vocab_of
from spacy_seqlab.workflows.cross_validation import cross_validations
from spacy_seqlab.workflows.train.config import Choices
from tests.in_process import run_python

LEMMA, XPOS, FEATS, MISC = 2, 4, 5, 9
TEXT = "Dolka gemirt zum bastei. Dolka miro zum bastei."
ARTICLE = "Case=Dat|Number=Sing|NumType=Card"


def treebank(count, seed=0, without=(MISC,)):
    """In each sentence, *zum* is the words *zu* and *dem*."""
    rng, blocks = random.Random(seed), []
    for _ in range(count):
        name, verb, noun = (
            "".join(map(rng.choice, ["bdklmnrst", "aeiou", "klrst", "klrst"])) for _ in range(3)
        )
        name = f"{name.title()}a"
        form, tense = rng.choice([(f"ge{verb}t", "Past"), (f"{verb}o", "Pres")])
        words = [
            (name, name, "PROPN", "NE", "Case=Nom"),
            (form, f"{verb}en", "VERB", "V", f"Tense={tense}"),
            ("zu", "zu", "ADP", "P", "_"),
            ("dem", "der", "DET", "D", ARTICLE),
            (f"{noun}ei", f"{noun}a", "NOUN", "N", "Case=Dat"),
            (".", ".", "PUNCT", "S", "_"),
        ]
        lines = []
        for at, word in enumerate(words):
            row = [at + 1, *word, min(at, 1), "dep", "_", "NER=O" if at else "NER=B-PER"]
            lines.append("\t".join("_" if i in without else str(c) for i, c in enumerate(row)))
        lines.insert(2, "3-4\tzum" + "\t_" * 8)
        lines[5] = (lines[5] + "|SpaceAfter=No").replace("\t_|", "\t")
        blocks.append("\n".join([f"# text = {name} {form} zum {noun}ei.", *lines, "\n"]))
    return "".join(blocks)


def seqlab(*arguments):
    run_python(["-m", "spacy_seqlab", *map(str, arguments)])


def train(without=(MISC,), **options):
    Path("small.conllu").write_text(treebank(20, without=without))
    return spacy_seqlab.train("small.conllu", **options)


def ud_scores(gold, found):
    scores = udeval.evaluate(*(udeval.load_conllu(io.StringIO(t), "", {}) for t in (gold, found)))
    return [scores[name].f1 for name in ["Words", "UPOS", "XPOS", "UFeats", "Lemmas"]]


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("treebank")
    (folder / "train.conllu").write_text(treebank(120, without=()))
    seqlab("train", folder / "train.conllu", "--output", folder / "model")
    return folder / "model"


def test_one_pipeline_goes_from_raw_text_to_every_column_and_the_entities(model):
    nlp = spacy.load(model)
    assert nlp.pipe_names == ["sentence_splitter", "crf_morphologizer", "crf_ner"]
    doc = nlp(TEXT)
    assert [len(sentence) for sentence in doc.sents] == [5, 5]
    noun = doc[3]
    assert (noun.pos_, noun.tag_, str(noun.morph), noun.lemma_) == (
        "NOUN",
        "N",
        "Case=Dat",
        "basta",
    )
    assert [entity.text for entity in doc.ents] == ["Dolka", "Dolka"]


def test_raw_text_gets_its_lemmas_and_features_in_every_format(model):
    Path("text.txt").write_text(TEXT)
    for format_ in ["conllu", "conll", "jsonl"]:
        seqlab("tag", model, "text.txt", "--output", f"out.{format_}")
    conllu, conll = Path("out.conllu").read_text(), Path("out.conll").read_text()
    assert "3-4\tzum" + "\t_" * 8 + "\n3\tzu\tzu\tADP\tP\t_\t" in conllu
    assert f"4\tdem\tder\tDET\tD\t{ARTICLE}\t" in conllu
    assert conll.startswith("# global.columns = FORM XPOS UPOS LEMMA FEATS NER\n")
    assert f"dem\tD\tDET\tder\t{ARTICLE}\tO\n" in conll
    tokens = json.loads(Path("out.jsonl").read_text())["tokens"]
    assert [(token["lemma"], token["morph"]) for token in tokens[3:5]] == [
        ("basta", "Case=Dat"),
        (".", ""),
    ]
    assert [word["lemma"] for word in tokens[2]["words"]] == ["zu", "der"]


def test_uds_scorer_takes_a_file_that_was_tagged_in_place(model):
    gold, bare = treebank(10, 1, without=()), treebank(10, 1, without=(LEMMA, 3, XPOS, FEATS))
    Path("bare.conllu").write_text(bare)
    seqlab("tag", model, "bare.conllu", "--output", "bare.conllu")
    assert max(ud_scores(gold, bare)[1:]) < 0.5
    assert min(ud_scores(gold, Path("bare.conllu").read_text())) > 0.95


@pytest.mark.parametrize(
    ("column", "name", "expected"),
    [
        (LEMMA, "lemmas", ("N", "Case=Dat", "")),
        (FEATS, "features", ("N", "", "basta")),
        (XPOS, "XPOS", ("NOUN", "Case=Dat", "basta")),
    ],
)
def test_a_treebank_that_lacks_a_column_trains_the_rest(capsys, column, name, expected):
    noun = train(without=(column, MISC), output="model")("Dolka miro zum bastei.")[3]
    assert (noun.tag_, str(noun.morph), noun.lemma_) == expected
    assert f"none were read from the file: {name}\n" in capsys.readouterr().out

    Path("own.conllu").write_text(own := treebank(3))
    seqlab("tag", "model", "own.conllu", "--output", "own.conllu")
    before, after = (
        [line.split("\t")[column] for line in text.splitlines() if "\t" in line]
        for text in (own, Path("own.conllu").read_text())
    )
    assert after == before


def test_tags_can_be_learned_alone(capsys):
    assert train(task="tag").pipe_names == ["sentence_splitter", "hmm_tagger"]
    assert "Not learned: the file's features and lemmas" in capsys.readouterr().out
    assert train(without=(LEMMA, FEATS, MISC)).pipe_names[-1] == "hmm_tagger"
    assert "Not learned" not in capsys.readouterr().out


def test_what_the_morphologizer_cannot_take_is_said(capsys):
    Path("text.txt").write_text(TEXT)
    assert train(unlabelled="text.txt").pipe_names[-1] == "hmm_tagger"
    assert "features and lemmas are not learned with --unlabelled" in capsys.readouterr().err
    with pytest.raises(SeqlabError, match="a cluster trains only"):
        train(config="morphology", scheduler="local")


def test_word_lists_reach_the_morphologizer():
    with pytest.warns(UserWarning, match="crf_morphologizer: the gazetteer 'town' never matched"):
        train(gazetteers={"town": ["Lisbon"]})


def test_spacy_trains_the_shipped_config_on_a_converted_treebank():
    Path("train.conllu").write_text(treebank(20))
    seqlab("convert", "train.conllu", "train.spacy")
    paths = {"paths.train": "train.spacy", "paths.dev": "train.spacy"}
    spacy_train(CONFIGS / "morphology.cfg", "out", overrides=paths)
    verb = spacy.load("out/model-best")("Dolka gemirt zu dem bastei .")[1]
    assert (str(verb.morph), verb.lemma_) == ("Tense=Past", "miren")


def test_the_log_names_what_each_component_counts(capsys):
    Path("small.conllu").write_text(treebank(20, without=()))
    spacy_seqlab.train("small.conllu")
    log = capsys.readouterr().err
    assert re.search(r"crf_morphologizer: learning \d+ tags from \d+ tokens in 20 sentences", log)
    assert re.search(r"sentence_splitter: learning .* tokens in \d+ paragraphs", log)


@pytest.mark.filterwarnings("error:The segmenter is not trained")
def test_tuning_cuts_word_lists_as_the_trained_segmenter_does():
    Path("small.conllu").write_text(treebank(20, without=()))
    docs = read_labelled(Path("small.conllu"), vocab_of("xx"), Options("xx"), "").docs
    choices = Choices("xx", gazetteers={"names": ["Dolka."]})
    config = choices.applied_to(CONFIGS / "pipeline.cfg", docs)
    [validation] = cross_validations(build(config, docs[0].vocab), ["crf_ner"], docs)
    assert validation.task.after_segmenter
    assert validation.task.word_lists == {"names": "Dolka\t.\nDolka."}
