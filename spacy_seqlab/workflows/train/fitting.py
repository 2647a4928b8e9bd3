"""From a config and Docs to a trained pipeline."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import spacy
import srsly
from spacy.language import Language
from spacy.pipeline import TrainablePipe
from spacy.tokens import Doc, DocBin
from spacy.training.initialize import init_nlp
from spacy.training.loop import DIR_MODEL_BEST
from spacy.training.loop import train as run_loop
from spacy.util import get_sourced_components
from thinc.api import Config

from spacy_seqlab.annotations.corpus import examples_of
from spacy_seqlab.workflows.configs import build, without_dev
from spacy_seqlab.workflows.tune import tuning

FOLDS = 5


class Fit(NamedTuple):
    """A trained pipeline, and how long its training ran."""

    nlp: Language
    steps: int = 0  # of spaCy's training loop, up to the best


def fit(config: Config, train: Sequence[Doc], dev: Sequence[Doc] | None, scratch: Path) -> Fit:
    """Train a pipeline. spaCy reads some things from files only, which go in `scratch`."""
    config = config.copy()
    paths = config.setdefault("paths", {})
    paths["dev"] = _saved(dev, scratch / "dev.spacy") if dev else None
    nlp = build(config, train[0].vocab)
    if needs_loop(nlp, config):
        paths["train"] = _saved(train, scratch / "train.spacy")
        paths["dev"] = paths["dev"] or paths["train"]
        # spaCy reads the seed before it fills in what a config leaves out.
        result = _fit_by_loop(nlp.default_config.merge(config), scratch)
    else:
        examples = examples_of(train, nlp)
        nlp.initialize(lambda: examples)
        result = Fit(nlp)
    result.nlp.config["paths"] |= {"train": None, "dev": None}
    return result


def needs_loop(nlp: Language, config: Config) -> bool:
    """Our HMMs and CRFs are fitted by `initialize`, where `spacy train` would only score them."""
    reader = nlp.config["corpora"]["train"]
    return (
        any(isinstance(pipe, TrainablePipe) for _, pipe in nlp.pipeline)
        or bool(get_sourced_components(config))
        or reader.get("@readers") != "spacy_seqlab.Corpus.v1"
        or bool(reader.get("limit"))
    )


def tuned(config: Config, train: Sequence[Doc], dev: Sequence[Doc] | None) -> Config:
    """With the settings that score best on `dev`, or without it in cross-validation."""
    config, nlp = config.copy(), without_dev(build(config, train[0].vocab))
    names = tuning.tunable(nlp)
    if not names:
        print("Nothing to tune: only a model with penalties has settings.", file=sys.stderr)
    for result in tuning.tune(nlp, names, train, dev, FOLDS, {}) if names else []:
        print(result.table(), end="\n\n", file=sys.stderr)
        name = result.component
        model = config["components"][name].get("model", {})
        config["components"][name]["model"] = model | result.best
    return config


def _fit_by_loop(config: Config, scratch: Path) -> Fit:
    log, logger = scratch / "log.jsonl", config["training"].get("logger")
    log.unlink(missing_ok=True)
    config["training"]["logger"] = {"@loggers": "spacy.ConsoleLogger.v2", "output_file": str(log)}
    run_loop(init_nlp(config), scratch, stdout=sys.stderr)
    nlp = spacy.load(scratch / DIR_MODEL_BEST)
    nlp.config["training"]["logger"] = logger or {"@loggers": "spacy.ConsoleLogger.v1"}
    return Fit(nlp, max((line["score"], line["step"]) for line in srsly.read_jsonl(log))[1])


def _saved(docs: Sequence[Doc], path: Path) -> str:
    DocBin(store_user_data=True, docs=docs).to_disk(path)
    return str(path)
