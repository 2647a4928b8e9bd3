"""The untrained pipelines of a comparison, from the names of models or from config files."""

from configparser import Error as ConfigSyntaxError
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.util import get_lang_class, load_config, load_model_from_config
from spacy.vocab import Vocab

from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.evaluation.tasks import TagTask, Task
from spacy_seqlab.pipeline import defaults
from spacy_seqlab.pipeline.architectures import MODELS
from spacy_seqlab.pipeline.component import Labeller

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


def from_config(path: Path, vocab: Vocab) -> Language:
    try:
        config = load_config(path, overrides={"nlp.lang": vocab.lang})
        nlp = load_model_from_config(config, vocab=vocab, auto_fill=True)
    except (ValueError, KeyError, ConfigSyntaxError) as error:
        raise SeqlabError(
            f"{path}: not a config that can be used. Start from one in configs/, and pass --code "
            f"if it names functions of your own.\n{error}"
        ) from None
    for name, component in nlp.pipeline:
        # Those learn in `spacy train`'s loop, and would be scored with random weights.
        require(
            isinstance(component, Labeller) or not getattr(component, "is_trainable", False),
            f"{path}: {name} is not a component of spacy-seqlab, so it cannot be trained here. "
            "Use `spacy train`, then `seqlab evaluate`.",
        )
    return nlp
