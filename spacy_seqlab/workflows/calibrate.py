"""Fitting the confidences of all a pipeline's components to labelled Docs."""

import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc

from spacy_seqlab.annotations.corpus import examples_of
from spacy_seqlab.components.base import Component
from spacy_seqlab.components.segmenter.tokenizer import Segmenter
from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.formats import Options
from spacy_seqlab.workflows.corpora import read_for
from spacy_seqlab.workflows.loading import load_folder


def components_of(nlp: Language) -> dict[str, Any]:
    """Those of a pipeline that are ours."""
    return {name: pipe for name, pipe in nlp.pipeline if isinstance(pipe, Component)}


def calibrate(nlp: Language, dev: Sequence[Doc], refuse: Callable[[str], None]) -> list[str]:
    """The names of the components that were calibrated. `refuse` hears why any other was not."""
    examples, done = examples_of(dev, nlp), []
    for name, component in components_of(nlp).items():
        try:
            component.calibrate(examples)
        except SeqlabError as error:
            refuse(str(error))
        else:
            done.append(name)
    return done


def calibrate_saved(pipeline: Path, dev: Path, options: Options, keep_going: bool) -> None:
    """Calibrate the pipeline in a folder, in place."""

    def refuse(reason: str) -> None:
        require(keep_going, f"{reason}\nThe pipeline is unchanged.")
        print(f"Not calibrated: {reason}", file=sys.stderr)

    nlp = load_folder(pipeline)
    docs, ours = read_for(nlp, dev, options), components_of(nlp)
    if not ours and isinstance(nlp.tokenizer, Segmenter):
        print(f"Nothing to calibrate: no component in {pipeline} gives confidences.")
    elif not ours:
        refuse(f"{pipeline} has no component of spacy-seqlab. Name a pipeline that has one.")
    # One component at a time, since `nlp.to_disk` could leave a pipeline half written.
    if calibrated := calibrate(nlp, docs, refuse):
        for name in calibrated:
            ours[name].to_disk(pipeline / name, exclude=["vocab"])
        print(f"Calibrated {', '.join(calibrated)} in {pipeline}")
