"""`seqlab explain`: why a pipeline chose its labels, or what it has learned."""

import json
from pathlib import Path
from typing import Annotated

import typer


def explain(
    pipeline: Annotated[str, typer.Argument(help="A pipeline's folder or package name.")],
    text: Annotated[
        str | None, typer.Argument(help="The text to label. Without it, the model is shown.")
    ] = None,
    component: Annotated[
        str | None, typer.Option(help="The one component to explain. By default, each in turn.")
    ] = None,
    top: Annotated[int, typer.Option(min=1, help="How many features to show.")] = 5,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, by component.")] = False,
    code: Annotated[
        Path | None,
        typer.Option(help="A Python file that registers functions which the pipeline uses."),
    ] = None,
) -> None:
    """Show why a pipeline labels a text as it does, or its strongest features."""
    from spacy_seqlab import explanation
    from spacy_seqlab.explanation.components import labellers
    from spacy_seqlab.formats.text.file import printable
    from spacy_seqlab.workflows.loading import load_with_code

    nlp = load_with_code(pipeline, code)
    found = {
        name: explanation.explain(nlp, text, component=name, top=top)
        for name in labellers(nlp, component)
    }
    if as_json:
        print(json.dumps({name: result.to_json() for name, result in found.items()}))
    else:
        print("\n\n".join(f"{printable(name)}: {result}" for name, result in found.items()))
