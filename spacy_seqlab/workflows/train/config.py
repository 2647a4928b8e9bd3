"""Choosing the config that suits a corpus, and putting a user's options into it."""

import math
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from importlib.util import find_spec
from os import PathLike
from pathlib import Path
from typing import Any

from spacy.tokens import Doc
from spacy.util import get_lang_class
from thinc.api import Config

from spacy_seqlab.annotations.layers import layers_of
from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.formats.embeddings import read_embeddings
from spacy_seqlab.formats.groups import CHUNKS
from spacy_seqlab.schemes import ALL_SPANS, MAX_LAYERS
from spacy_seqlab.workflows.configs import CONFIGS, read_config
from spacy_seqlab.workflows.train.segmentation import SEGMENTER, add_segmentation

TOKEN_TASKS = ["entities", "tag", "pos"]
# Each with the name of its config.
OTHER_TASKS = {
    "chunks": "chunks",
    "segmentation": "segmenter",
    "dialogue": "dialogue",
    "roles": "roles",
}

_TAGGERS = {"hmm_tagger", "crf_tagger", "seqlab_tagger", "neural_tagger"}
_RECOGNISERS = {"crf_ner", "seqlab_ner"}
_FEATURE_READERS = {"crf_tagger", "crf_morphologizer", "seqlab_tagger", *_RECOGNISERS}

_EMBEDDINGS = "spacy_seqlab.Embeddings.v1"
# The rows of all a pipeline's tables of embeddings, which then take about 20 MB.
_EMBEDDING_ROWS = 240_000

MORPHOLOGY = CONFIGS / "morphology.cfg"

FilePath = str | PathLike[str]


def has_attribute(docs: Sequence[Doc], *names: str) -> bool:
    """Whether any token has one of these."""
    return any(doc.has_annotation(name) for doc in docs if len(doc) for name in names)


def has_tags(docs: Sequence[Doc]) -> bool:
    return has_attribute(docs, "TAG", "POS")


def has_morphology(docs: Sequence[Doc]) -> bool:
    return has_tags(docs) and has_attribute(docs, "MORPH", "LEMMA")


def has_entities(docs: Sequence[Doc]) -> bool:
    return any(doc.ents for doc in docs)


def check_task(task: str, option: str = "--task") -> None:
    names = [*TOKEN_TASKS, *OTHER_TASKS]
    require(
        task in ("", *names), f"{task}: no such task.\nSet {option} to one of: {', '.join(names)}."
    )


def config_file(name: FilePath, option: str = "--config") -> Path:
    """A file of that name, or else the config that the package ships under it."""
    shipped = {path.stem: path for path in sorted(CONFIGS.rglob("*.cfg"))}
    if Path(name).is_file():
        is_shipped = Path(name).resolve() in shipped.values()
        return Path(name).resolve() if is_shipped else Path(name)
    is_ours = Path(name).parts[:-1] in [(), ("neural",), ("configs",), ("configs", "neural")]
    require(
        is_ours and str(Path(name).name).removesuffix(".cfg") in shipped,
        f"{name}: no such config.\nSet {option} to a .cfg file, or one of: {', '.join(shipped)}.",
    )
    return shipped[Path(name).stem]


def usual_config(
    task: str, docs: Sequence[Doc], tagger: str = "tagger", recogniser: str = "ner"
) -> Path:
    """The shipped config for a task, or with none for the tags and entities that `docs` have."""
    tagged = has_tags(docs)
    # Records such as addresses have no tags for a chunker to read.
    if task == "entities" or (task == "chunks" and not tagged):
        name = recogniser
    elif task in OTHER_TASKS:
        name = OTHER_TASKS[task]
    elif not task and has_entities(docs):
        name = "pipeline" if tagged else recogniser
    else:
        require(
            task or tagged,
            "The training file has no tags and no entities to learn.\nCheck it with `seqlab "
            f"convert`, or set the task to one of: {', '.join(OTHER_TASKS)}.",
        )
        name = tagger
    return CONFIGS / f"{name}.cfg"


@dataclass
class Choices:
    """What a user asks of a config. Each is as `spacy_seqlab.train` describes it."""

    lang: str | None = None
    task: str = ""
    spans_key: str | None = None
    gazetteers: FilePath | Mapping[str, Any] | None = None
    clusters: FilePath | None = None
    unlabelled: FilePath | None = None
    steps: int = 0
    scheduler: str | None = None
    checkpoints: FilePath | None = None
    adds_entities: bool = False  # to a config that only tags
    dictionary: FilePath | None = None
    embeddings: FilePath | None = None

    def applied_to(self, path: Path, docs: Sequence[Doc]) -> Config:
        """The config in this file, set for the training `docs`. What cannot apply is refused."""
        config = read_config(path)
        self._set_language(config, docs)
        if "neural" in config["nlp"]["pipeline"]:
            self._set_network(config, path, docs)
        if self.adds_entities:
            _add_recogniser(config)
        if self.embeddings and not self.unlabelled and path.is_relative_to(CONFIGS):
            # The sparse model does not train on a cluster.
            _replace_hmm(config, "crf_tagger" if self.scheduler else "sparse_tagger")
        self._set_task(config)
        _add_layers(config, docs)
        # A config that is given tags or predicates is for text that has its tokens already.
        if path.is_relative_to(CONFIGS) and not config["corpora"]["dev"].get("given"):
            add_segmentation(config, docs)
        self._set_files(config, path)
        for section, key in [("system", "scheduler"), ("paths", "checkpoints")]:
            if value := getattr(self, key):
                require(
                    key in config.get(section, {}),
                    f"{path.name} has no setting {section}.{key}.\n"
                    f"Leave {key} out, or add the setting as configs/ner.cfg does.",
                )
                config[section][key] = str(value)
        return config

    def _set_language(self, config: Config, docs: Sequence[Doc]) -> None:
        nlp = config["nlp"]
        nlp["lang"] = self.lang or nlp["lang"]
        tokenizer = nlp.get("tokenizer", {}).get("@tokenizers")
        if tokenizer == "spacy.Tokenizer.v1":
            nlp["tokenizer"] = get_lang_class(nlp["lang"]).default_config["nlp"]["tokenizer"]
        elif tokenizer == SEGMENTER and not has_tags(docs):
            nlp["pipeline"] = [name for name in nlp["pipeline"] if name != "hmm_tagger"]

    def _set_network(self, config: Config, path: Path, docs: Sequence[Doc]) -> None:
        require(
            "spacy-transformers." not in config.to_str() or find_spec("spacy_transformers"),
            f"{path.name} needs an extra.\nInstall spacy-seqlab again with [transformers].",
        )
        task = self.task or ("entities" if has_entities(docs) else "tag")
        require(
            task in TOKEN_TASKS,
            f"{path.name} cannot learn {task}.\nSet the task to entities, tag or pos.",
        )
        factory = "neural_ner" if task == "entities" else "neural_tagger"
        config["components"]["neural"]["factory"] = factory
        if self.steps:
            stop_after(config, self.steps)

    def _set_task(self, config: Config) -> None:
        weights: dict[str, float | None] = {}
        if self.task == "pos":
            for name in _named(config, _TAGGERS):
                config["components"][name]["attribute"] = "pos"
                weights = {"pos_acc": 1.0, "tag_acc": None}
        elif self.task == "chunks":
            key = self.spans_key or CHUNKS
            for name in _named(config, _RECOGNISERS):
                config["components"][name]["spans_key"] = key
                weights = {f"spans_{key}_f": 1.0, "ents_f": None, "ents_p": None, "ents_r": None}
        if weights:
            config.setdefault("training", {})["score_weights"] = weights

    def _set_files(self, config: Config, path: Path) -> None:
        def settings(what: str, factories: set[str]) -> list[dict[str, Any]]:
            names = _named(config, factories)
            require(
                names,
                f"{path.name} has no {' or '.join(sorted(factories))} to take {what}.\n"
                "Leave that option out, or choose another config.",
            )
            components = config.setdefault("initialize", {}).setdefault("components", {})
            return [components.setdefault(name, {}) for name in names]

        if self.gazetteers:
            lists = _word_lists(self.gazetteers)
            for own in settings("word lists", _FEATURE_READERS):
                own["gazetteers"] = lists | (own.get("gazetteers") or {})
        for key, factories in [
            ("clusters", _FEATURE_READERS),
            ("unlabelled", {"hmm_tagger"}),
            ("dictionary", {"crf_morphologizer"}),
        ]:
            if file := getattr(self, key):
                require(Path(file).exists(), f"{file}: no such file.\nCheck the path of {key}.")
                for own in settings(key, factories):
                    own[key] = str(file)
        if self.embeddings:
            for own in settings("embeddings", _FEATURE_READERS):
                own["embeddings"] = str(self.embeddings)
            _share_rows(config)
            # A wrong name shows now, and training finds the result kept.
            read_embeddings(self.embeddings)


def _replace_hmm(config: Config, shipped: str) -> None:
    """With the tagger of a shipped config, since an HMM reads no features."""
    source, pipeline = read_config(CONFIGS / f"{shipped}.cfg"), config["nlp"]["pipeline"]
    [new] = source["nlp"]["pipeline"]
    for old in _named(config, {"hmm_tagger"}):
        pipeline[pipeline.index(old)] = new
        del config["components"][old]
        config["components"][new] = source["components"][new]
        # Only the settings that both have, since others may name variables that `config` lacks.
        files, wanted = config["initialize"]["components"], source["initialize"]["components"][new]
        files[new] = {key: value for key, value in files.pop(old, {}).items() if key in wanted}


def _share_rows(config: Config) -> None:
    """Each component saves a table of its own, so several must each keep fewer rows."""
    names = _named(config, _FEATURE_READERS)
    for name in names if len(names) > 1 else []:
        features = config["components"][name].setdefault("features", {})
        blocks = [own for own in features.values() if own and own.get("@misc") == _EMBEDDINGS]
        if not blocks:
            blocks = [features.setdefault("embeddings", {"@misc": _EMBEDDINGS})]
        for block in filter(None, blocks):
            block.setdefault("max_rows", _EMBEDDING_ROWS // len(names))


def _add_recogniser(config: Config) -> None:
    """That of pipeline.cfg, which reads the tags."""
    source = read_config(CONFIGS / "pipeline.cfg")
    for name in _named(source, _RECOGNISERS):
        config["nlp"]["pipeline"].append(name)
        config["components"][name] = source["components"][name]
        config["initialize"]["components"][name] = source["initialize"]["components"][name]


def _add_layers(config: Config, docs: Sequence[Doc]) -> None:
    """After the entity recogniser, one like it for each layer of spans inside the entities."""
    blocks, names = config.get("components", {}), _named(config, _RECOGNISERS)
    if len(names) != 1 or blocks[names[0]].get("spans_key"):
        return
    [outermost], pipeline = names, config["nlp"]["pipeline"]
    depth = max(
        (len(layers_of(doc, ALL_SPANS)) for doc in docs if ALL_SPANS in doc.spans), default=1
    )
    files = config.get("initialize", {}).get("components", {})
    for layer in range(2, min(depth, MAX_LAYERS) + 1):
        name = f"{outermost}_{layer}"
        pipeline.insert(pipeline.index(outermost) + layer - 1, name)
        blocks[name] = deepcopy(blocks[outermost]) | {"layer": layer, "spans_key": ALL_SPANS}
        if outermost in files:
            files[name] = deepcopy(files[outermost])


def stop_after(config: Config, steps: int) -> None:
    """spaCy keeps only the steps that it scores, so the last must be one of them."""
    training = config.setdefault("training", {})
    scorings = math.ceil(steps / training.get("eval_frequency", 200))
    training["eval_frequency"] = steps // scorings
    training["max_steps"] = steps // scorings * scorings


def could_use_embeddings(config: Config) -> bool:
    """Whether it has none, and has a component that `--embeddings` would serve."""
    settings = config["initialize"]["components"].values()
    has_some = any(own.get("embeddings") for own in settings)
    return not has_some and bool(_named(config, {"hmm_tagger", *_FEATURE_READERS}))


def takes_word_lists(path: Path) -> bool:
    return bool(_named(read_config(path), _RECOGNISERS))


def _named(config: Config, factories: set[str]) -> list[str]:
    """The components of the pipeline that one of these factories makes."""
    blocks = config.get("components", {})
    return [
        name
        for name in config["nlp"]["pipeline"]
        if blocks.get(name, {}).get("factory") in factories
    ]


def _word_lists(source: FilePath | Mapping[str, Any]) -> dict[str, Any]:
    if isinstance(source, Mapping):
        return {k: str(v) if isinstance(v, str | PathLike) else list(v) for k, v in source.items()}
    path = Path(source)
    if files := [path] if path.is_file() else sorted(path.glob("*.txt")):
        return {file.stem: str(file) for file in files}
    raise SeqlabError(
        f"{path}: word lists need a file, or a folder of *.txt files.\n"
        "Name another, or leave the gazetteers out."
    )
