"""Adding a dictionary to a saved pipeline."""

import sys
import warnings
from pathlib import Path

from spacy_seqlab.components.morphology.component import Morphologizer
from spacy_seqlab.errors import require
from spacy_seqlab.workflows.loading import load_folder


def add_to_saved(pipeline: Path, file: Path, replace: bool) -> None:
    """Only the component's own file is written, whole or not at all."""
    nlp = load_folder(pipeline)
    ours = [pipe for _, pipe in nlp.components if isinstance(pipe, Morphologizer)]
    require(
        ours,
        f"{pipeline} has no crf_morphologizer to take a dictionary.\n"
        "Train one with `seqlab train`, on a treebank that has features or lemmas.",
    )
    for component in ours:
        with warnings.catch_warnings(record=True) as cautions:
            warnings.simplefilter("always", UserWarning)
            n_rows = component.add_dictionary(file, replace=replace)
        for caution in cautions:
            print(f"Warning: {caution.message}", file=sys.stderr)
        component.to_disk(pipeline / component.name, exclude=["vocab"])
        print(
            f"Added {n_rows:,} row{'s' * (n_rows != 1)} to {component.name} in {pipeline}. "
            f"Its dictionary now has {len(component.task.dictionary or ()):,}."
        )
