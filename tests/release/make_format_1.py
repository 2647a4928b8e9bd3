"""Train the pipeline that test_format_1.py loads.

`python tests/release/make_format_1.py FOLDER`

Once a format is released, its folder stays as it is. A new format gets a new folder.
"""

import json
import sys
from pathlib import Path

import spacy
from spacy.tokenizer import Tokenizer
from spacy.tokens import Doc
from spacy.training import Example

from spacy_seqlab.formats import read_docs

CORPUS = Path(__file__).parents[2] / "corpus"


def without_labels(doc):
    words, spaces = [t.text for t in doc], [bool(t.whitespace_) for t in doc]
    return Doc(doc.vocab, words, spaces, sent_starts=[t.is_sent_start for t in doc])


def make(folder):
    nlp = spacy.blank("en")
    nlp.tokenizer = Tokenizer(nlp.vocab)  # English's rules would take 80 KB
    nlp.add_pipe("hmm_tagger")
    nlp.add_pipe("crf_tagger", config={"model": {"c1": 0.5}})
    nlp.add_pipe("crf_ner", config={"use_tags": True, "model": {"c1": 0.2}})
    settings = nlp.config["initialize"]["components"]
    settings["crf_ner"] = {"gazetteers": {"place": str(CORPUS / "gazetteers/places.txt")}}
    docs = list(read_docs(CORPUS / "train.conll", nlp.vocab))[:12]
    nlp.initialize(lambda: [Example(without_labels(doc), doc) for doc in docs])
    settings.clear()
    nlp.to_disk(folder, exclude=["vocab"])

    labels = {}
    for gold in list(read_docs(CORPUS / "dev.conll", nlp.vocab))[:3]:
        text = " ".join(token.text for token in gold)
        doc, labels[text] = nlp.make_doc(text), {}
        for name, component in nlp.pipeline:
            labels[text][name] = " ".join(f"{t.tag_}/{t.ent_type_}" for t in component(doc))
    (folder / "labels.json").write_text(json.dumps(labels, indent=1) + "\n", "utf-8")


if __name__ == "__main__":
    make(Path(sys.argv[1]))
