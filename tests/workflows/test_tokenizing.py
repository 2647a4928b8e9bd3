"""A trained pipeline cuts raw text where the corpus's spans do."""

import json
import random

import pytest
import spacy

import spacy_seqlab


def record(rng, template):
    skill = "".join(rng.choices("aeioumnrst", k=6)).title()
    start = template.index("{")
    spans = [[start, start + 6, "SKILL"], [0, start + 6, "LINE"]]
    return {"text": template.format(skill), "label": spans}


@pytest.mark.parametrize("template", ["I know  c++/{}$2 well.\nOr a/b ", "We use 10{}And more"])
def test_raw_text_is_cut_at_the_edges_of_spans(tmp_path, template):
    rng = random.Random(0)
    (tmp_path / "a.jsonl").write_text(
        "\n".join(json.dumps(record(rng, template)) for _ in "a" * 20)
    )
    spacy_seqlab.train(tmp_path / "a.jsonl", tmp_path / "model", lang="en")
    new = record(rng, template)
    doc = spacy.load(tmp_path / "model")(new["text"])
    assert sorted([s.start_char, s.end_char, s.label_] for s in doc.spans["sc"]) == sorted(
        new["label"]
    )
