"""The word vectors of a spaCy pipeline, read without building its components."""

import warnings
from itertools import islice
from pathlib import Path

import numpy as np
from spacy.util import get_model_meta, get_package_path
from spacy.vocab import Vocab

from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.features.embeddings.pretrained import Pretrained
from spacy_seqlab.formats.embeddings.words import MOST_WORDS, whole_words

# A blank pipeline knows one or two thousand strings, from its tokenizer's rules.
_FEW_WORDS = 5000


def is_pipeline(folder: Path) -> bool:
    return (folder / "vocab" / "strings.json").is_file()


def package_folder(name: str) -> Path:
    """Where an installed pipeline keeps its data."""
    package = get_package_path(name)
    meta = get_model_meta(package)
    return package / f"{meta['lang']}_{meta['name']}-{meta['version']}"


def read_pipeline_vectors(folder: Path) -> Pretrained:
    try:
        vocab = Vocab().from_disk(folder / "vocab", exclude=["lookups"])
    except (ValueError, OSError, EOFError) as error:
        raise SeqlabError(
            f"{folder}: its vectors cannot be read ({error}).\nInstall or save the pipeline again."
        ) from None
    vectors, strings = vocab.vectors, vocab.strings
    is_floret = vectors.mode == "floret"
    require(
        vectors.size and (is_floret or vectors.n_keys),
        f"{folder}: this spaCy pipeline has no word vectors.\n"
        "Choose one that has, such as one whose name ends in _md or _lg.",
    )
    if is_floret:
        words = _floret_words(vocab, folder)
        return whole_words(words, np.asarray(vectors.get_batch(words), np.float32))
    # In a pruned table, many words share a row.
    keys = list(islice((key for key in vectors.key2row if key in strings), MOST_WORDS))
    rows = np.asarray(vectors.data, np.float32)[[vectors.key2row[key] for key in keys]]
    return whole_words([strings[key] for key in keys], rows)


def _floret_words(vocab: Vocab, folder: Path) -> list[str]:
    """A floret table lists no words, so the pipeline's strings serve. Short ones are commoner."""
    words = sorted((word for word in vocab.strings if word.strip()), key=lambda w: (len(w), w))
    if len(words) < _FEW_WORDS:
        warnings.warn(
            f"{folder}: floret vectors list no words, so only the {len(words):,} that this "
            "pipeline has seen get one. Give the .vec file that floret also writes.",
            stacklevel=2,
        )
    return words[:MOST_WORDS]
