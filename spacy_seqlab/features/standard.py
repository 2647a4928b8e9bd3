"""The features that a library model uses when it is given plain words."""

from spacy.util import registry

from spacy_seqlab.errors import require
from spacy_seqlab.features import defaults, registered  # noqa: F401
from spacy_seqlab.features.extractor import Extractor
from spacy_seqlab.features.extractors.affixes import Affixes
from spacy_seqlab.features.extractors.casing import Casing
from spacy_seqlab.features.extractors.embeddings import Embeddings
from spacy_seqlab.features.extractors.orthography import Orthography
from spacy_seqlab.features.extractors.runs import Runs
from spacy_seqlab.features.extractors.shape import Shape
from spacy_seqlab.features.extractors.word import Word
from spacy_seqlab.storage import State

_CLASSES = {
    kind.__name__: kind for kind in (Affixes, Casing, Embeddings, Orthography, Runs, Shape, Word)
}


def standard_extractors() -> dict[str, Extractor]:
    """Those of `crf_tagger`."""
    return registry.resolve({"features": defaults.TAGGER_FEATURES})["features"]


def extractors_named_in(saved: State) -> dict[str, Extractor]:
    """For a model that has no config. Built as they were saved, whatever the defaults are now."""
    for name, entry in saved.items():
        require(
            entry["class"] in _CLASSES,
            f"the model was trained with features.{name}, a {entry['class']}. "
            "Load it as part of its pipeline, with the config that it was trained with.",
        )
    return {name: _CLASSES[entry["class"]](**entry["settings"]) for name, entry in saved.items()}
