"""The untrained pipelines of a comparison, from the names of models or from config files."""

from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.util import get_lang_class
from spacy.vocab import Vocab

from spacy_seqlab.components import defaults
from spacy_seqlab.components.architectures import MODELS
from spacy_seqlab.errors import require
from spacy_seqlab.evaluation.tasks import TagTask, Task
from spacy_seqlab.workflows.configs import from_config

_BY_LOWER_CASE = {name.lower(): name for name in MODELS}
# The models that have a component of their own compete with its settings.
_TAGGERS = {"HMM": defaults.HMM_TAGGER, "CRF": defaults.CRF_TAGGER}
_RECOGNISERS = {"CRF": defaults.CRF_NER}


def model_names(listed: str) -> list[str]:
    """The models and config files in a list with commas. An empty list stands for all models."""
    given = filter(None, map(str.strip, listed.split(",")))
    names = list(dict.fromkeys(_BY_LOWER_CASE.get(name.lower(), name) for name in given))
    for name in names:
        require(
            name in MODELS or Path(name).is_file(),
            f"--models has {name!r}, which is neither a model nor a config file. "
            f"Choose from {', '.join(MODELS)}, with commas between them.",
        )
    return names or list(MODELS)


def untrained(name: str, task: Task, vocab: Vocab) -> Language:
    if name not in MODELS:
        return from_config(Path(name), vocab)
    nlp = get_lang_class(vocab.lang)(vocab)
    config: dict[str, Any] = {"model": {"@architectures": f"spacy_seqlab.{name}.v1"}}
    if isinstance(task, TagTask):
        config = _TAGGERS.get(name, config) | {"attribute": task.name}
        nlp.add_pipe("seqlab_tagger", name, config=config)
    else:
        nlp.add_pipe("seqlab_ner", name, config=_RECOGNISERS.get(name, config))
    return nlp
