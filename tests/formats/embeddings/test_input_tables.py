"""The input tables of transformers, in folders and on a stand-in for the hub."""

import json
import sys
from pathlib import Path

import huggingface_hub
import ml_dtypes
import numpy as np
import pytest
from huggingface_hub import errors
from safetensors.numpy import save_file

from spacy_seqlab import SeqlabError
from spacy_seqlab.formats.embeddings import read_embeddings

WORDPIECES = ["[PAD]", "[unused0]", "un", "##able", "Oslo", "#"]
BERT_TABLE = "bert.embeddings.word_embeddings.weight"


def numbered(pieces):
    return {piece: number for number, piece in enumerate(pieces)}


BERT = {"model": {"vocab": numbered(WORDPIECES), "continuing_subword_prefix": "##"}}
BYTE_PIECES = numbered(["<s>", "Ġthe", "Ã", "Ã©", "Ġ", "Ċ", "ĠÐ´Ð°", "madeupword0000"])
BYTE_LEVEL = {"model": {"vocab": BYTE_PIECES}, "pre_tokenizer": {"type": "ByteLevel"}}
UNIGRAM = {
    "model": {"vocab": [["</s>", 0], ["s", -5], ["▁", -1], ["▁de", -2], ["<0x0A>", 0], ["§x", 0]]},
    "added_tokens": [{"content": "§x", "special": True}],
}


def model(folder, tokenizer=BERT, name=BERT_TABLE, dtype=np.float32, file="model.safetensors"):
    """Each row holds its own number."""
    folder.mkdir(parents=True, exist_ok=True)
    if tokenizer:
        (folder / "tokenizer.json").write_text(json.dumps(tokenizer))
    table = np.arange(8).repeat(2).reshape(8, 2).astype(dtype)
    save_file({name: table, "position_embeddings.weight": np.zeros((9, 2))}, folder / file)
    return folder


def rows_of(source):
    table = read_embeddings(source)
    assert table.rows.dtype in (np.float32, np.float16)
    return list(zip(table.subwords, table.rows[:, 0].tolist(), strict=True))


BERT_ROWS = [(" un", 2), ("able", 3), (" Oslo", 4), (" #", 5)]
BYTE_ROWS = [(" the", 1), ("é", 3), (" да", 6)]


@pytest.mark.parametrize(
    ("tokenizer", "name", "dtype", "expected"),
    [
        (BERT, BERT_TABLE, np.float32, BERT_ROWS),
        (BYTE_LEVEL, "wte.weight", np.float16, BYTE_ROWS),
        (UNIGRAM, "shared.weight", ml_dtypes.bfloat16, [(" de", 3), ("s", 1)]),
    ],
)
def test_each_kind_of_subword_gets_its_own_row(tmp_path, tokenizer, name, dtype, expected):
    assert rows_of(model(tmp_path, tokenizer, name, dtype)) == expected


def test_older_vocabulary_files_are_read(tmp_path):
    (model(tmp_path / "bert", None) / "vocab.txt").write_text("\n".join(WORDPIECES) + "\n")
    (model(tmp_path / "gpt", None) / "vocab.json").write_text(json.dumps(BYTE_PIECES))
    assert (rows_of(tmp_path / "bert"), rows_of(tmp_path / "gpt")) == (BERT_ROWS, BYTE_ROWS)


def test_sentence_transformers_may_keep_the_model_in_an_inner_folder(tmp_path):
    model(tmp_path / "0_Transformer")
    (tmp_path / "modules.json").write_text('[{"path": "0_Transformer"}]')
    assert rows_of(tmp_path) == BERT_ROWS


@pytest.mark.parametrize(
    ("normalizer", "expected"),
    [
        ({"type": "BertNormalizer", "lowercase": True, "strip_accents": None}, (True, True)),
        ({"type": "BertNormalizer", "lowercase": True, "strip_accents": False}, (True, False)),
        ({"type": "Sequence", "normalizers": [{"type": "Lowercase"}]}, (True, False)),
        (None, (False, False)),
    ],
)
def test_case_and_accents_follow_the_tokenizer(tmp_path, normalizer, expected):
    table = read_embeddings(model(tmp_path, BERT | {"normalizer": normalizer}))
    assert (table.lowercase, table.strip_accents) == expected


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"file": "pytorch_model.bin"}, "pickle"),
        ({"tokenizer": None}, "no tokenizer.json"),
        ({"tokenizer": {"model": {}}}, "damaged"),
        ({"tokenizer": {"model": {"vocab": {"a": 0}}}}, "not WordPiece"),
        ({"tokenizer": BYTE_LEVEL | {"model": {"vocab": {"a": 8}}}}, "table has 8 rows"),
        ({"name": "conv.weight"}, "no table of subwords"),
        ({"dtype": np.int8}, "quantised"),
    ],
)
def test_a_model_that_cannot_serve_is_refused(tmp_path, settings, message):
    with pytest.raises(SeqlabError, match=message):
        read_embeddings(model(tmp_path, **settings))


def test_a_git_pointer_in_place_of_the_weights_gets_its_cure(tmp_path):
    (model(tmp_path) / "model.safetensors").write_text("version https://git-lfs.github.com/spec/v1")
    with pytest.raises(SeqlabError, match="git lfs pull"):
        read_embeddings(tmp_path)


@pytest.fixture
def asked(tmp_path, monkeypatch):
    """The files asked of a hub that serves `served/`, with a local cache in `cache/`."""
    asked = []

    def download(name, file):
        asked.append(file)
        if not (tmp_path / "served").exists():
            raise errors.LocalEntryNotFoundError("no connection")
        if not (tmp_path / "served" / name / file).exists():
            raise errors.EntryNotFoundError(file)
        return tmp_path / "served" / name / file

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(huggingface_hub, "hf_hub_download", download)
    monkeypatch.setattr(huggingface_hub.constants, "HF_HUB_CACHE", str(tmp_path / "cache"))
    return asked


def test_only_the_shard_with_the_table_is_fetched(asked):
    folder = model(Path("served/own/sharded"), file="2.safetensors")
    index = {"weight_map": {"head.weight": "1.safetensors", BERT_TABLE: "2.safetensors"}}
    (folder / "model.safetensors.index.json").write_text(json.dumps(index))
    assert rows_of("own/sharded") == BERT_ROWS
    assert "1.safetensors" not in asked


def test_a_cached_model_needs_no_connection(asked):
    cached = Path("cache/models--own--cached")
    model(cached / "snapshots" / ("a" * 40))
    (cached / "refs").mkdir()
    (cached / "refs/main").write_text("a" * 40)
    assert (rows_of("own/cached"), asked) == (BERT_ROWS, [])


def test_offline_the_message_gives_the_cure(asked):
    with pytest.raises(SeqlabError, match="If you are offline, connect once"):
        read_embeddings("own/absent")


@pytest.mark.parametrize(
    "name",
    ["./bert", "/no/bert", "~/no-bert", "a/b/c", "cc.es.vec", "models/bert", r"C:\bert", "b/"],
)
def test_a_mistyped_path_never_goes_to_the_hub(asked, name):
    Path("models").mkdir()
    with pytest.raises(SeqlabError, match=r"no such file or folder\.\nCheck the path"):
        read_embeddings(name)
    assert not asked


def test_a_spacy_pipeline_that_is_not_installed_never_goes_to_the_hub(asked):
    with pytest.raises(SeqlabError, match="spacy download zz_core_news_md"):
        read_embeddings("zz_core_news_md")
    assert not asked


@pytest.mark.parametrize("missing", ["huggingface_hub", "safetensors"])
def test_without_the_extra_nothing_is_fetched(asked, monkeypatch, missing):
    monkeypatch.setitem(sys.modules, missing, None)
    with pytest.raises(SeqlabError, match=r"spacy-seqlab\[embeddings\]"):
        read_embeddings("own/absent")
    assert not asked


@pytest.mark.corpora
@pytest.mark.parametrize(
    ("name", "size"),
    [("FacebookAI/roberta-base", 50_265), ("google-bert/bert-base-multilingual-cased", 119_547)],
)
def test_the_recommended_models(name, size):
    try:
        huggingface_hub.hf_hub_download(name, "model.safetensors")
    except Exception as error:
        pytest.skip(f"{name} cannot be had: {error}")
    table = read_embeddings(name)
    assert 0.98 * size < len(table.subwords) < size
    rows = table.rows[[table.subwords.index(word) for word in (" Monday", " Friday", " water")]]
    similarities = np.corrcoef(rows)[0]
    assert similarities[1] > similarities[2] + 0.1
