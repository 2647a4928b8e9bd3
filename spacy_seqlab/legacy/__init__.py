"""All that exists only so that the imports and pickles of 0.1.0 work.

Nothing imports this folder but the package's `__init__`, which installs the finder below.
"""

from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_EXTRACTORS = (
    "affixes casing clusters collocations gazetteers ngrams orthography runs shape vectors word"
)
_LINEAR_MODELS = "autoencoder crf memm perceptron svm window"

# From a module of 0.1.0 to the module that has its names now.
_MOVED = {
    **{f"features.{name}": f"features.extractors.{name}" for name in _EXTRACTORS.split()},
    **{f"models.{name}": f"models.linear.{name}" for name in _LINEAR_MODELS.split()},
    "evaluation.explanation": "explanation",
    "evaluation.explanation.results": "explanation.results",
    "lattice.index": "numeric.hash_table",
    "lattice.simd": "numeric.simd",
    "models.base": "legacy.models",
    "models.classifier": "models.hmm.classifier",
    "models.crf_layer": "legacy.crf_layer",
    "models.language_model": "models.ngrams.language_model",
    "models.lstm": "legacy.lstm",
    "pipeline": "components",
    "pipeline.corpus": "annotations.corpus",
    "pipeline.segmenter": "components.segmenter.tokenizer",
    # The entry points of an editable install that has not been made again.
    "pipeline.architectures": "components.architectures",
    "pipeline.architectures.neural": "components.architectures",
    "pipeline.factories": "components.factories",
    "pipeline.role_factory": "components.roles.factory",
    "pipeline.sentence_factory": "components.dialogue.factory",
}
# The modules that a pickled component names.
_PICKLED = (
    "annotation backlog calibration component earlier_tags learner listed_learner network neural "
    "role_labeller sentence_tagger sheet span_codec span_labels span_writers tag_codec trained "
    "trainer unlabelled"
)
_MOVED |= {f"pipeline.{name}": "legacy.components" for name in _PICKLED.split()}


class MovedModules:
    """A finder and loader for `sys.meta_path`. An old module hands each look-up to its heir."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, inner = name.partition(".")
        if package != "spacy_seqlab" or inner not in _MOVED:
            return None
        return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        heir = import_module(f"spacy_seqlab.{_MOVED[module.__name__.partition('.')[2]]}")
        vars(module)["__getattr__"] = lambda name: getattr(heir, name)
