"""The untrained pipelines of a comparison, from the names of models or from config files."""

from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.util import get_lang_class
from spacy.vocab import Vocab

from spacy_seqlab.components import defaults
from spacy_seqlab.components.architectures import MODELS
from spacy_seqlab.errors import require
from spacy_seqlab.workflows.configs import CONFIGS, build, from_config, read_config

# The model of `crf_morphologizer`, and the tasks that no other learns.
_MORPHOLOGIZER, _MORPHOLOGY_TASKS = "SparseCRF", ["morph", "lemma"]
_NAMES = [*MODELS, _MORPHOLOGIZER]
_BY_LOWER_CASE = {name.lower(): name for name in _NAMES}
# The models that have a component of their own compete with its settings.
_TAGGERS = {"HMM": defaults.HMM_TAGGER, "CRF": defaults.CRF_TAGGER}
_RECOGNISERS = {"CRF": defaults.CRF_NER}


# The tasks whose features are spelled out. Each has a shipped config of its name.
FEATURE_TASKS = ["dialogue", "roles"]
_FEATURE_MODELS = ["WindowClassifier", "MEMM", "Perceptron", "StructuredSVM", "CRF"]


def model_names(listed: str) -> list[str]:
    """The models and config files in a list with commas."""
    given = filter(None, map(str.strip, listed.split(",")))
    names = list(dict.fromkeys(_BY_LOWER_CASE.get(name.lower(), name) for name in given))
    for name in names:
        require(
            name in _NAMES or Path(name).is_file(),
            f"--models has {name!r}, which is neither a model nor a config file. "
            f"Choose from {', '.join(_NAMES)}, with commas between them.",
        )
    return names


def all_models(task: str) -> list[str]:
    if task in _MORPHOLOGY_TASKS:
        return [_MORPHOLOGIZER]
    return _FEATURE_MODELS if task in FEATURE_TASKS else MODELS


def untrained(name: str, task: str, vocab: Vocab) -> Language:
    if name not in _NAMES:
        return from_config(Path(name), vocab)
    able = ["tag", "pos", *_MORPHOLOGY_TASKS]
    require(
        task in able if name == _MORPHOLOGIZER else task not in _MORPHOLOGY_TASKS,
        f"{name} does not learn the task {task}. Give another --task, or choose --models from "
        f"{', '.join(all_models(task))} and config files.",
    )
    settings: dict[str, Any] = {"model": {"@architectures": f"spacy_seqlab.{name}.v1"}}
    if task in FEATURE_TASKS:
        config = read_config(CONFIGS / f"{task}.cfg")
        config["nlp"]["lang"] = vocab.lang
        config["components"][config["nlp"]["pipeline"][-1]] |= settings
        return build(config, vocab)
    nlp = get_lang_class(vocab.lang)(vocab)
    if name == _MORPHOLOGIZER:
        nlp.add_pipe("crf_morphologizer", name)
    elif task == "entities":
        nlp.add_pipe("seqlab_ner", name, config=_RECOGNISERS.get(name, settings))
    else:
        nlp.add_pipe(
            "seqlab_tagger", name, config=_TAGGERS.get(name, settings) | {"attribute": task}
        )
    return nlp
