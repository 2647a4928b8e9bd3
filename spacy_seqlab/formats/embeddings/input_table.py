"""The table with which a transformer looks up its subwords, read without the rest of the model."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from spacy_seqlab.features.embeddings.pretrained import Pretrained
from spacy_seqlab.formats.embeddings.extra import library
from spacy_seqlab.formats.embeddings.model_files import ModelFiles
from spacy_seqlab.formats.embeddings.vocabulary import read_vocabulary
from spacy_seqlab.numeric.arrays import Floats

_WEIGHTS, _INDEX = "model.safetensors", "model.safetensors.index.json"
# How the table's name ends, with the families that call it so.
_TABLE_NAMES = [
    "word_embeddings.weight",  # BERT, RoBERTa, XLM-R, DistilBERT, MiniLM, MPNet
    "wte.weight",  # GPT-2
    "shared.weight",  # T5, BART
    "embed_tokens.weight",  # Llama, and T5's encoder alone
    "tok_embeddings.weight",  # ModernBERT
    "embed_in.weight",  # GPT-NeoX
    "embedding.weight",  # the static models of sentence-transformers
]
_ANOTHER = "Choose another model, such as FacebookAI/roberta-base"


def read_model_folder(folder: Path) -> Pretrained:
    def find(file: str) -> Path | None:
        return folder / file if (folder / file).is_file() else None

    return read_input_table(ModelFiles(str(folder), find))


def read_input_table(files: ModelFiles) -> Pretrained:
    vocabulary = read_vocabulary(files)
    # sentence-transformers may keep its first module in a folder of its own.
    if not vocabulary and (modules := files.json("modules.json")) and modules[0].get("path"):
        files = files.inside(modules[0]["path"])
        vocabulary = read_vocabulary(files)
    if not vocabulary:
        raise files.error(
            "found no tokenizer.json, vocab.txt or vocab.json, so this is not a model that can be "
            "read",
            "Check the name. Give a model that has one of those, a spaCy pipeline, or the file "
            "itself if you have text vectors",
        )
    table, ids = _read_table(files), list(vocabulary.ids.values())
    if max(ids) >= len(table):
        raise files.error(
            f"the tokenizer has {max(ids) + 1:,} subwords, but the table has {len(table):,} rows",
            "Use the tokenizer that was saved with the model",
        )
    rows = table[ids]
    if rows.dtype != np.float16:
        rows = rows.astype(np.float32, copy=False)
    return Pretrained(list(vocabulary.ids), rows, vocabulary.lowercase, vocabulary.strip_accents)


def _read_table(files: ModelFiles) -> Floats:
    safetensors, file = library("safetensors"), _WEIGHTS
    path = files.find(file)
    if not path and (index := files.json(_INDEX)):
        shards = index.get("weight_map", {})
        file = shards[_table_name(shards, files)]
        if not (path := files.find(file)):
            raise files.damaged(file)
    if not path:
        raise files.error(
            f"there is no {_WEIGHTS}. Weights in a .bin file are a pickle, which could run code, "
            "so they are never read",
            f"{_ANOTHER}, or save this one again as safetensors",
        )
    try:
        with safetensors.safe_open(path, framework="numpy") as tensors:
            name = _table_name(tensors.keys(), files)
            kind = tensors.get_slice(name).get_dtype()
            if kind not in ("F64", "F32", "F16", "BF16"):
                raise files.error(f"its table is quantised, as {kind}", "Use the original model")
            if kind == "BF16":
                library("ml_dtypes")  # teaches NumPy the type
            return tensors.get_tensor(name)
    except safetensors.SafetensorError:
        raise files.damaged(file) from None


def _table_name(names: Iterable[str], files: ModelFiles) -> str:
    """The shortest name wins, since a table deeper in the model serves something else."""
    names = sorted(names, key=len)
    for ending in _TABLE_NAMES:
        for name in names:
            if f".{name}".endswith(f".{ending}"):
                return name
    raise files.error("its weights have no table of subwords under a known name", _ANOTHER)
