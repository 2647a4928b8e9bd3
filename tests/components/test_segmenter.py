"""The tokenizer for text without spaces. The sentences are model-labelled."""

import pickle
import subprocess
import sys
import warnings
from itertools import accumulate
from pathlib import Path

import pytest
import spacy
from hypothesis import given
from hypothesis import strategies as st
from spacy.cli.train import train as spacy_train
from spacy.tokens import Doc, DocBin
from spacy.training import Example
from spacy.vocab import Vocab

from spacy_seqlab import SeqlabError
from spacy_seqlab.components.segmenter.text import (
    as_characters,
    characters_of,
    passages_of,
    pieces_of,
)
from spacy_seqlab.formats import read_docs

ROOT = Path(__file__).parents[2]
CONFIG = ROOT / "configs/segmenter.cfg"
NAME = "spacy_seqlab.Segmenter.v1"
LINES = [
    "我们/PN 喜欢/VV 北京/NR 。/PU",
    "他/PN 在/P 上海/NR 工作/VV 。/PU",
    "她/PN 喜欢/VV 音乐/NN 。/PU",
    "学生/NN 在/P 图书馆/NN 学习/VV 。/PU",
    "老师/NN 去/VV 北京/NR 。/PU",
] * 3
TEXT, WORDS = "他喜欢上海。", ["他", "喜欢", "上海", "。"]
FAMILY = "👨\u200d👩\u200d👧"


def references():
    rows = [zip(*(pair.split("/") for pair in line.split()), strict=True) for line in LINES]
    return [Doc(Vocab(), words, [False] * len(words), tags=list(tags)) for words, tags in rows]


def blank(**settings):
    return spacy.blank("zh", config={"nlp": {"tokenizer": {"@tokenizers": NAME, **settings}}})


def examples_for(nlp, docs):
    return [Example(nlp.make_doc(doc.text), doc) for doc in docs]


def fitted(docs, *components, word_lists=None, **settings):
    nlp = blank(**settings)
    for component in components:
        nlp.add_pipe(component)
    nlp.config["initialize"]["tokenizer"]["word_lists"] = word_lists
    examples = examples_for(nlp, docs)
    nlp.initialize(lambda: examples)
    return nlp


def words(doc):
    return [token.text for token in doc]


@pytest.fixture(scope="module")
def nlp():
    return fitted(references(), "hmm_tagger")


def test_it_feeds_a_tagger_that_learned_from_the_reference_tokens(nlp):
    assert words(nlp(TEXT)) == WORDS
    assert [token.tag_ for token in nlp(TEXT)] == ["PN", "VV", "NR", "PU"]
    alone = spacy.blank("xx")
    tagger = alone.add_pipe("hmm_tagger")
    alone.initialize(lambda: [Example(doc, doc) for doc in references()])
    assert nlp.get_pipe("hmm_tagger").model.to_bytes() == tagger.model.to_bytes()


def test_a_loaded_tagger_is_updated_on_the_reference_tokens(nlp, tmp_path):
    nlp.to_disk(tmp_path)
    loaded = spacy.load(tmp_path)
    assert loaded.update(examples_for(blank(), references())) == {"hmm_tagger": 0}


PIECES = [*"我们喜欢北京。 \n\t\u3000\xa0\u200d\u0301\0", "\r\n", "iPhone", "3.14", FAMILY, "🇨🇳"]


@given(st.lists(st.sampled_from(PIECES) | st.text(max_size=3), max_size=20).map("".join))
def test_the_text_never_changes_and_no_grapheme_is_cut(nlp, text):
    doc = nlp.make_doc(text)
    assert doc.text == text
    assert {token.idx for token in doc} <= {0, *accumulate(map(len, characters_of(text)))}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", []),
        (" 他  喜欢\n上海 ", [" ", "他", " ", "喜欢", "\n", "上海"]),
        ("他喜欢Cafe\u0301。", ["他", "喜欢", "Cafe\u0301", "。"]),
        ("他喜欢2024Москва。", ["他", "喜欢", "2024", "Москва", "。"]),
        (f"他喜欢{FAMILY}👍🏽。", ["他", "喜欢", FAMILY, "👍🏽", "。"]),
    ],
)
def test_text_that_training_never_met(nlp, text, expected):
    assert words(nlp(text)) == expected


def test_a_batch_is_segmented_as_its_texts_are(nlp):
    texts = [TEXT, "", " ", "老师 在北京工作", "他"]
    assert list(map(words, nlp.tokenizer.pipe(texts))) == [words(nlp(text)) for text in texts]


@pytest.mark.parametrize(
    ("spaces", "expected"),
    [
        ([False, True, False], [["用", "New"], ["York"]]),
        ([True, True, True], [["用", "New", "York"]]),
        (None, [["用", "New", "York"]]),
    ],
)
def test_only_real_spaces_end_a_passage(spaces, expected):
    [pieces] = pieces_of([Doc(Vocab(), ["用", "New", "York"], spaces)])
    assert [[piece.text for piece in passage] for passage in passages_of(pieces)] == expected


def test_untrained_it_warns_only_once_training_is_overdue():
    untrained = blank()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert words(untrained(TEXT)) == list(TEXT)
    loaded = blank().from_bytes(untrained.to_bytes())
    untrained.initialize()
    for overdue in (untrained, loaded):
        with pytest.warns(UserWarning, match="not trained"):
            assert words(overdue(TEXT)) == list(TEXT)


def test_bytes_and_pickles(nlp):
    loaded = blank().tokenizer.from_bytes(nlp.tokenizer.to_bytes())
    assert words(loaded(TEXT)) == words(pickle.loads(pickle.dumps(nlp))(TEXT)) == WORDS
    with pytest.raises(SeqlabError, match="damaged"):
        loaded.from_bytes(nlp.tokenizer.to_bytes()[:-1])
    with pytest.raises(SeqlabError, match=r"labels token\.tag_, and this component words"):
        loaded.from_bytes(nlp.get_pipe("hmm_tagger").to_bytes())
    assert words(loaded(TEXT)) == WORDS


def test_another_model(tmp_path):
    fitted(references(), model={"@architectures": "spacy_seqlab.Perceptron.v1"}).to_disk(tmp_path)
    assert words(spacy.load(tmp_path)("她喜欢音乐。")) == ["她", "喜欢", "音乐", "。"]


def test_a_word_list_teaches_new_words_and_is_saved(nlp, tmp_path):
    file = tmp_path / "places.txt"
    file.write_text("北京\n上海\n图书馆\n哈尔滨\n", "utf-8")
    fitted(references(), word_lists={"places": str(file)}).to_disk(tmp_path / "model")
    file.unlink()
    text = "哈尔滨很冷。"
    assert "哈尔滨" in words(spacy.load(tmp_path / "model")(text))
    assert "哈尔滨" not in words(nlp(text))


@pytest.mark.parametrize(
    ("docs", "settings", "message"),
    [
        ([], {}, "no words to learn from"),
        ([Doc(Vocab(), list(TEXT))], {}, "every reference token is one character"),
        ([Doc(Vocab(), [TEXT])], {}, "no cuts to learn"),
        (references(), {"word_lists": ["北京"]}, "Give each list a name"),
        (references(), {"word_lists": {"a": "absent.txt"}}, "word_lists.a: there is no file"),
        (references(), {"word_lists": {"a": ["北京 34 ns"]}}, "no counts or tags"),
        (references(), {"model": "CRF"}, "Name one of ours"),
    ],
)
def test_bad_input(docs, settings, message):
    with pytest.raises(SeqlabError, match=f"segmenter: .*{message}"):
        fitted(docs, **settings)


@pytest.mark.parametrize("pipeline", [["hmm_tagger"], []])
def test_the_config(pipeline, tmp_path):
    file = tmp_path / "corpus.spacy"
    DocBin(docs=references()).to_disk(file)
    overrides = {"paths.train": str(file), "paths.dev": str(file), "nlp.pipeline": pipeline}
    spacy_train(CONFIG, tmp_path, overrides=overrides)
    loaded = spacy.load(tmp_path / "model-best")
    assert (loaded.pipe_names, words(loaded(TEXT))) == (pipeline, WORDS)
    assert loaded.meta["performance"]["token_f"] == 1


FRESH_PROCESS = f"""
import sys, spacy
spacy.blank("zh", config={{"nlp": {{"tokenizer": {{"@tokenizers": {NAME!r}}}}}}})("text")
assert "numba" not in sys.modules
assert [token.text for token in spacy.load(sys.argv[1])({TEXT!a})] == {WORDS!a}
"""


def test_it_is_found_with_no_import(nlp, tmp_path):
    nlp.to_disk(tmp_path)
    command = [sys.executable, "-c", FRESH_PROCESS, tmp_path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.corpora
def test_chinese(corpora):
    train, test = (
        list(read_docs(corpora / f"ud-chinese-gsdsimp/zh_gsdsimp-ud-{split}.conllu", Vocab()))
        for split in ("dev", "test")
    )
    trained = fitted(train, "hmm_tagger")
    scores = trained.evaluate(examples_for(trained, test))
    print(scores)
    assert scores["token_f"] >= 0.86
    assert scores["tag_acc"] >= 0.7


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("中文。", 3),
        ("e\u0301t", 2),
        ("👩\u200d💻!", 2),
        ("🇵🇱🇵🇹", 2),
        ("\u1112\u1161한", 2),
        ("น้ำ", 1),
    ],
)
def test_code_points_that_join_are_one_character(text, count):
    assert len(as_characters(text)) == count
