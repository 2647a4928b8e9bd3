"""Lemmas and features, from every format that has them to every format that we write."""

import io
import json

import pytest
from spacy.tokens import DocBin
from spacy.vocab import Vocab

from spacy_seqlab.formats.docs import documents_to_docbin
from spacy_seqlab.formats.writers import WRITERS, write_documents

WORDS = ["Two", "cats", "of", "_"]
UPOS = ["NUM", "NOUN", "ADP", "SYM"]
LEMMAS = ["two", "cat", "of", "_"]
FEATS = ["Number=Plur|NumType=Card", "Number=Plur", "_", "_"]
ROWS = list(zip(WORDS, LEMMAS, UPOS, FEATS, strict=True))


def conllu(lemmas=LEMMAS, feats=FEATS, upos=UPOS):
    rows = enumerate(zip(WORDS, lemmas, upos, feats, strict=True), start=1)
    return (
        "".join(f"{n}\t{w}\t{lemma}\t{u}\t_\t{f}\t_\t_\t_\t_\n" for n, (w, lemma, u, f) in rows)
        + "\n"
    )


def table(header):
    return header + "".join("\t".join(row) + "\n" for row in ROWS)


def tokens(word, pos, feats, keeps_empty):
    return [
        {word: w, "lemma": lemma, pos: u}
        | ({feats: f.strip("_")} if keeps_empty or f != "_" else {})
        for w, lemma, u, f in ROWS
    ]


def written(corpus, format_):
    stream = io.BytesIO()
    warnings = write_documents(corpus.documents, format_, stream)
    return stream.getvalue().decode(), warnings


PRINTED = ["{'Number': 'Plur', 'NumType': 'Card'}", "{'Number': 'Plur'}", "None", "None"]
SPACY_2 = {"paragraphs": [{"sentences": [{"tokens": tokens("orth", "pos", "morph", True)}]}]}
FORMS = {
    "conllu": (conllu(), {}),
    "header": (table("word\tlemma\tupos\tfeats\n"), {}),
    "tsv": (table("Token\tLemma\tPOS\tMorph\n").replace("\t_\n", "\t\n"), {}),
    "declared": (table("# global.columns = FORM LEMMA UPOS FEATS\n"), {}),
    "option": (table(""), {"columns": "word,lemma,upos,feats"}),
    "lists": (json.dumps({"tokens": WORDS, "upos": UPOS, "lemmas": LEMMAS, "feats": PRINTED}), {}),
    "rows": (f"tokens\tupos\tlemmas\tfeats\n{WORDS}\t{UPOS}\t{LEMMAS}\t{FEATS}\n", {}),
    "stanza": (json.dumps([tokens("text", "upos", "feats", False)]), {}),
    "spacy 2": (json.dumps([SPACY_2]), {}),
    "spacy 3": (
        json.dumps(
            {"text": " ".join(WORDS), "ents": [], "tokens": tokens("text", "pos", "morph", True)}
        ),
        {},
    ),
}


@pytest.mark.parametrize("name", FORMS)
def test_every_format_gives_the_same_lemmas_and_features(read, name):
    content, options = FORMS[name]
    corpus = read(content, **options)
    assert (corpus.tags, corpus.lemmas, corpus.morphs) == ([UPOS], [LEMMAS], [FEATS])
    assert not corpus.warnings
    assert "not read" not in corpus.report.found


def test_webanno_has_layers_for_them(read):
    layers = ["Lemma|value", "MorphologicalFeatures|value", "POS|coarseValue"]
    head = "#FORMAT=WebAnno TSV 3.3\n" + "".join(f"#T_SP=type.{layer}\n" for layer in layers)
    corpus = read(head + "\n1-1\t0-4\tcats\tcat\tA=B\\|C=D\tNOUN\n1-2\t5-7\tof\tof\t_\tADP\n")
    assert (corpus.lemmas, corpus.morphs) == ([["cat", "of"]], [["A=B|C=D", "_"]])
    assert not corpus.warnings


def test_a_column_of_underscores_is_absent(read):
    corpus = read(conllu(["_"] * 4, ["_"] * 4))
    assert corpus.lemmas == corpus.morphs == [None]
    assert not {"lemmas", "features"} & corpus.report.found.keys()


def test_docs_tell_no_features_from_missing_ones(read):
    corpus = read(conllu(["two", "_", "of", "_"], upos=[*UPOS[:3], "_"]))
    [doc] = DocBin().from_bytes(documents_to_docbin(corpus.documents)).get_docs(Vocab())
    assert [token.lemma_ for token in doc] == ["two", "", "of", "_"]
    assert [token.has_morph() for token in doc] == [True, True, True, False]
    assert [str(token.morph) for token in doc] == ["NumType=Card|Number=Plur", FEATS[1], "", ""]


@pytest.mark.parametrize("cell", ["Plur", "A=B=C", "Case=Nom|Case=Acc", "A=B|", "A=", "A=B, C"])
def test_faulty_features_are_missing_and_their_line_is_named(read, cell):
    corpus = read(conllu(feats=[FEATS[0], cell, "_", "_"]))
    assert corpus.morphs == [[FEATS[0], "", "_", "_"]]
    assert "line 2: left out a word's features" in corpus.warnings
    assert cell in corpus.warnings


def test_features_in_another_notation_are_left_out_whole(read):
    corpus = read(conllu(feats=["pl|card", "pl", "_", "A=B"]))
    assert corpus.morphs == [None]
    assert "left out all features" in corpus.warnings


def test_a_column_called_morph_may_hold_tags(read):
    corpus = read("id\tword\tmorph\n1\tcats\tNNS\n2\tof\tIN\n3\tmine\tPRP\n")
    assert (corpus.tags, corpus.morphs) == ([["NNS", "IN", "PRP"]], [None])


@pytest.mark.parametrize("format_", WRITERS)
def test_what_is_written_reads_back(read, format_):
    lemmas = ["two", "house cat", "", "_"]
    text, warnings = written(read(conllu(lemmas)), format_)
    again = read(text)
    assert (again.lemmas, again.morphs, warnings) == ([lemmas], [FEATS], [])


def test_features_are_written_in_uds_order(read):
    corpus = read(
        conllu(feats=["NumType=Card|Number[psor]=Sing|Number=Plur", "A=Ba,BB,a", "_", "_"])
    )
    text, _ = written(corpus, "conllu")
    assert "\tNumber=Plur|Number[psor]=Sing|NumType=Card\t" in text
    assert "\tA=a,Ba,BB\t" in text
