"""`seqlab calibrate`: fit a saved pipeline's confidences to dev data."""

import sys
from pathlib import Path
from typing import Annotated

import typer


def calibrate(
    pipeline: Annotated[Path, typer.Argument(help="A pipeline's folder, which is changed.")],
    dev: Annotated[Path, typer.Argument(help="A labelled .spacy file that it was not trained on.")],
    keep_going: Annotated[
        bool, typer.Option("--keep-going", help="Only warn of what cannot be calibrated.")
    ] = False,
    code: Annotated[
        str, typer.Option(help="A Python file that registers functions which the pipeline uses.")
    ] = "",
) -> None:
    """Fit a pipeline's confidences to how often it is right, and save it in place."""
    from spacy.cli._util import import_code
    from spacy.training import Example

    from spacy_seqlab.errors import SeqlabError, require
    from spacy_seqlab.evaluation.inputs import load_corpus, load_pipeline
    from spacy_seqlab.pipeline.component import Labeller
    from spacy_seqlab.pipeline.corpus import given_to, without_labels
    from spacy_seqlab.pipeline.listed import ListedComponent
    from spacy_seqlab.pipeline.segmenter import Segmenter

    def refuse(reason: str) -> None:
        require(keep_going, f"{reason}\nThe pipeline is unchanged.")
        print(f"Not calibrated: {reason}", file=sys.stderr)

    require(
        (pipeline / "meta.json").is_file(),
        f"{pipeline}: not a pipeline's folder. Name the folder that holds meta.json, such as "
        "training/model-best.",
    )
    import_code(Path(code) if code else None)
    # Absolute, or spaCy would prefer an installed package of the same name.
    nlp = load_pipeline(str(pipeline.resolve()))
    given, docs = given_to(nlp), load_corpus(dev, nlp.vocab)
    examples = [Example(without_labels(doc, nlp.vocab, given), doc) for doc in docs]
    ours = {name: pipe for name, pipe in nlp.pipeline if isinstance(pipe, Labeller)}
    parts = [nlp.tokenizer, *(pipe for _, pipe in nlp.pipeline)]
    if not ours and any(isinstance(part, ListedComponent | Segmenter) for part in parts):
        print(f"Nothing to calibrate: no component in {pipeline} gives confidences.")
    elif not ours:
        refuse(f"{pipeline} has no component of spacy-seqlab. Name a pipeline that has one.")

    calibrated = []
    for name, component in ours.items():
        try:
            component.calibrate(examples)
        except SeqlabError as error:
            refuse(str(error))
        else:
            calibrated.append(name)
    # Each replaces one file whole, where `nlp.to_disk` could leave a pipeline half written.
    for name in calibrated:
        ours[name].to_disk(pipeline / name)
    if calibrated:
        print(f"Calibrated {', '.join(calibrated)} in {pipeline}")
