"""Reading pretrained embeddings."""

from os import PathLike
from pathlib import Path

import numpy as np

from spacy_seqlab.features.embeddings.pretrained import Pretrained


def read_embeddings(source: str | PathLike[str]) -> Pretrained:
    """From a text file with a word and its numbers on each line."""
    lines = [line.split(" ") for line in Path(source).read_text("utf-8").splitlines()]
    rows = np.array([line[1:] for line in lines], np.float32)
    return Pretrained([f" {line[0]} " for line in lines], rows)
