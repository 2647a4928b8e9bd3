"""Training and use cut a document alike, and both see its layout."""

import json
import pickle
import random

import pytest
import spacy
from spacy.training import Example

from spacy_seqlab.annotations.corpus import examples_of
from spacy_seqlab.formats import read_docs


def trained(texts, **config):
    nlp = spacy.blank("en")
    nlp.add_pipe("crf_ner", config=config)
    examples = [Example.from_dict(nlp.make_doc(text), {"entities": ents}) for text, ents in texts]
    nlp.initialize(lambda: examples)
    return nlp


def trained_on_file(path):
    nlp = spacy.blank("en")
    nlp.add_pipe("crf_ner")
    examples = examples_of(read_docs(path, nlp), nlp)
    nlp.initialize(lambda: examples)
    return nlp


def found(nlp, text):
    return [(ent.start_char, ent.end_char, ent.label_) for ent in nlp(text).ents]


def word(rng):
    return "".join(rng.choices("aeioumnrst", k=6))


def letter(rng, n_sentences=4, gap=" "):
    return gap.join(f"{word(rng).title()} {word(rng)} {word(rng)}." for _ in range(n_sentences))


def minutes(rng):
    text, entities = "Present:\n", []
    for _ in range(4):
        name = " ".join(word(rng).title() for _ in range(rng.randint(1, 3)))
        entities.append((len(text), len(text) + len(name), "PER"))
        text += name + "\n"
    return text, entities


def test_a_line_break_can_end_a_name(tmp_path):
    rng = random.Random(0)
    nlp = trained([minutes(rng) for _ in range(60)])
    nlp.to_disk(tmp_path)
    for copy in [nlp, spacy.load(tmp_path), pickle.loads(pickle.dumps(nlp))]:
        for text, entities in (minutes(rng) for _ in range(5)):
            assert found(copy, text) == entities
        assert found(copy, "") == found(copy, "\n") == []


def test_a_record_is_cut_alike_in_training_and_in_use(tmp_path):
    rng = random.Random(0)
    records = [{"text": letter(rng), "label": [[0, 6, "NAME"]]} for _ in range(60)]
    (tmp_path / "a.jsonl").write_text("\n".join(map(json.dumps, records)))
    trained_on_file(tmp_path / "a.jsonl").to_disk(tmp_path / "model")
    nlp = spacy.load(tmp_path / "model")
    assert found(nlp, letter(rng)) == [(0, 6, "NAME")]
    nlp.add_pipe("sentencizer", first=True)
    assert found(nlp, letter(rng)) == [(0, 6, "NAME")]


def test_records_of_one_sentence_teach_a_model_to_cut_longer_text(tmp_path):
    rng = random.Random(0)
    records = [{"text": letter(rng, 1), "label": [[0, 6, "NAME"]]} for _ in range(40)]
    (tmp_path / "a.jsonl").write_text("\n".join(map(json.dumps, records)))
    assert len(found(trained_on_file(tmp_path / "a.jsonl"), letter(rng))) == 4


def test_the_lines_of_brat_are_read_alike_in_training_and_in_use(tmp_path):
    rng = random.Random(0)
    for number in range(30):
        lines = [letter(rng, 2) for _ in range(3)]
        starts = [row * (len(lines[0]) + 1) for row in range(3)]
        (tmp_path / f"{number}.txt").write_text(text := "\n".join(lines))
        spans = [f"T{at}\tNAME {at} {at + 6}\t{text[at : at + 6]}\n" for at in starts]
        (tmp_path / f"{number}.ann").write_text("".join(spans))
    text = "\n".join(letter(rng, 2) for _ in range(3))
    assert found(trained_on_file(tmp_path), text) == [(at, at + 6, "NAME") for at in starts]


def test_an_entity_may_hold_a_full_stop():
    text = "We read Stop . Look . Listen today ."
    assert found(trained([(text, [(8, 28, "BOOK")])] * 5), text) == [(8, 28, "BOOK")]


@pytest.mark.parametrize("gap", ["\n\n", "\r\n\r\n", " \n \n"])
def test_an_entity_wraps_but_crosses_a_blank_line_only_if_training_did(gap):
    nlp = trained([("We met Mirla Oske today .", [(7, 17, "PER")])] * 5)
    assert found(nlp, "We met Mirla\nOske today .") == [(7, 17, "PER")]
    text, crossing = f"We met Mirla{gap}Oske today .", (7, 16 + len(gap), "PER")
    assert all("\n" not in ent.text for ent in nlp(text).ents)
    assert found(trained([(text, [crossing])] * 5), text) == [crossing]


def test_text_with_no_line_breaks_gives_no_layout_features():
    def features(text):
        model = trained([(text, [(0, 3, "PER")])] * 5).get_pipe("crf_ner").trained().model
        return {name for name in model.attributes_ if "line" in name or "before" in name}

    assert not features("Ada sings well\n")
    assert {"before|after=(edge) line", "previous_line=ada"} <= features("Ada\nsings well")
