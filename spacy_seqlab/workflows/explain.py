"""`seqlab explain`: print the explanation of each component of a saved pipeline."""

import json

from spacy_seqlab import explanation
from spacy_seqlab.explanation.components import explainable
from spacy_seqlab.formats.text.file import printable
from spacy_seqlab.workflows.loading import load_pipeline


def explain_saved(
    pipeline: str,
    text: str | None,
    component: str | None,
    top: int,
    as_json: bool,
    code: str | None,
) -> None:
    nlp = load_pipeline(pipeline, code)
    found = {
        name: explanation.explain(nlp, text, component=name, top=top)
        for name in explainable(nlp, component)
    }
    if as_json:
        print(json.dumps({name: result.to_json() for name, result in found.items()}))
    else:
        print("\n\n".join(f"{printable(name)}: {result}" for name, result in found.items()))
