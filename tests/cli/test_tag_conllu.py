import json
from io import BytesIO, StringIO

import pytest
import spacy
from spacy.tokens import Doc
from spacy.training import Example

import spacy_seqlab
from spacy_seqlab.formats import Options, streaming
from spacy_seqlab.workflows.convert import convert
from spacy_seqlab.workflows.tag import tag_file
from spacy_seqlab.workflows.tag.settings import TagSettings

TREEBANK = """# newdoc id = d
# sent_id = fr-1
# text = Ada va au marché.
1 Ada Ada PROPN n _ 2 nsubj _ name=B-ORG|Gloss=Ada
2 va aller VERB v Mood=Ind 0 root _ name=O
2.1 va aller VERB v _ _ _ 2:conj _
3-4 au _ _ _ _ _ _ _ _
3 à à ADP p _ 5 case _ name=O
4 le le DET d _ 5 det _ name=O
5 marché marché NOUN n _ 2 obl _ SpaceAfter=No|name=B-LOC
6 . . PUNCT s _ 2 punct _ name=O

"""
TREEBANK = "".join(
    line if line.startswith("#") else line.replace(" ", "\t") for line in TREEBANK.splitlines(True)
)


def run(nlp, source, to="conllu", **settings):
    output = BytesIO()
    source = BytesIO(source.encode()) if isinstance(source, str) else source
    outcome = tag_file(nlp, source, output, TagSettings(to=to, **settings))
    return output.getvalue().decode(), "\n".join(outcome.warnings)


def tagger(**labels):
    nlp = spacy.blank("xx")
    nlp.add_pipe("hmm_tagger")
    doc = Doc(nlp.vocab, ["a"], **{key: [label] for key, label in labels.items()})
    nlp.initialize(lambda: [Example(nlp.make_doc("a"), doc)])
    return nlp


def ruler(pattern="Ada"):
    nlp = spacy.blank("xx")
    nlp.add_pipe("entity_ruler").add_patterns([{"pattern": pattern, "label": "PER"}])
    return nlp


def with_cells(text, cells):
    """`text` with these columns of every word replaced."""
    rows = [line.split("\t") for line in text.split("\n")]
    for row in rows:
        for column, cell in cells.items() if row[0].isdigit() else ():
            row[column : column + 1] = [cell]
    return "\n".join(map("\t".join, rows))


@pytest.mark.parametrize(
    ("labels", "cells"),
    [
        ({"tags": "T", "pos": "X"}, {3: "X", 4: "T"}),
        ({"tags": "T"}, {4: "T"}),
        ({"tags": "X", "pos": "X"}, {3: "X"}),
        ({"tags": "X"}, {3: "X"}),
    ],
)
def test_only_the_predicted_columns_change(tmp_path, labels, cells):
    text = with_cells(TREEBANK, {10: "later"})
    (file := tmp_path / "fr.conllu").write_bytes(text.encode())
    tag_file(tagger(**labels), file, file)
    assert file.read_bytes().decode() == with_cells(text, cells)


@pytest.mark.parametrize("end", ["", "\n", "\n\n", "\n\n\n# the end\n"])
def test_batches_lose_no_line(monkeypatch, end):
    monkeypatch.setattr(streaming, "BATCH_LINES", 5)
    text = "\n" + (TREEBANK + "\n# alone\n\n") * 80 + TREEBANK.rstrip() + end
    assert run(tagger(tags="T"), text)[0] == with_cells(text, {4: "T"})


def test_entities_replace_those_of_the_file_under_its_own_key():
    text = TREEBANK.replace("B-ORG", "B-ORG|B-LOC")
    assert run(ruler(), text)[0] == TREEBANK.replace("B-ORG", "B-PER").replace("B-LOC", "O")


def test_entities_stay_in_their_column():
    text = with_cells(TREEBANK, {9: "_", 10: "B-ORG"})
    assert run(ruler(), text)[0] == text.replace("B-ORG", "O").replace("\tO\n", "\tB-PER\n", 1)


def test_entities_are_added_to_other_keys():
    text = with_cells(TREEBANK, {9: "Gloss=x"})
    expected = with_cells(text, {9: "Gloss=x|NER=O"}).replace("NER=O", "NER=B-PER", 1)
    assert run(ruler(), text)[0] == expected


def test_chunks_do_not_replace_entities():
    nlp = spacy.blank("xx")
    chunker = nlp.add_pipe("span_ruler", config={"spans_key": "chunks"})
    chunker.add_patterns([{"pattern": "Ada", "label": "NP"}])
    assert "\tname=B-ORG|Gloss=Ada|Chunk=B-NP\n" in run(nlp, TREEBANK)[0]


def test_merged_tokens_leave_the_words_as_they_were():
    nlp = ruler("Ada va")
    nlp.add_pipe("merge_entities")
    expected = TREEBANK.replace("B-ORG", "B-PER").replace("=O", "=I-PER", 1).replace("B-LOC", "O")
    assert run(nlp, TREEBANK)[0] == expected


@pytest.mark.parametrize("text", ["Ada sings.\n", TREEBANK])
def test_a_tag_with_a_space_is_named(text):
    assert '"N sg" has a space' in run(tagger(tags="N sg"), text)[1]


@pytest.fixture(scope="module")
def french(tmp_path_factory):
    file = tmp_path_factory.mktemp("french") / "fr.conllu"
    file.write_bytes((TREEBANK + TREEBANK.partition("\n")[2] * 2).encode() * 10)
    return spacy_seqlab.train(file, dev=file)


RAW = "Ada va au marché.\nAda va  au\nmarché.\n\n  Ada va au marché. Ada va au marché.\n"


@pytest.mark.parametrize("documents", ["line", "paragraph", "file"])
def test_raw_text_passes_the_validator(french, tmp_path, documents):
    validator = pytest.importorskip("udtools.validator")
    out, _ = run(french, RAW, documents=documents)
    assert out.count("\n3-4\tau\t") == 4
    assert "\n3\tà\tà\tADP\tp\t" in out
    assert "\n4\tle\tle\tDET\td\t" in out
    assert "SpaceAfter=No\n\n" not in out
    assert out.count("# newpar") == (0 if documents == "line" else 2)
    # The checks of text and spacing run only on a tree.
    rows = [line.split("\t") for line in out.split("\n")]
    for row in (row for row in rows if row[0].isdigit()):
        row[6:8] = ["0", "root"] if row[0] == "1" else ["1", "dep"]
    (file := tmp_path / "out.conllu").write_bytes("\n".join(map("\t".join, rows)).encode())
    messages = StringIO()
    state = validator.Validator(lang="ud", level=2, output=messages).validate_files([str(file)])
    assert state.passed(), messages.getvalue()


def test_jsonl_has_the_real_text_and_the_words_of_a_fused_token(french):
    record = json.loads(run(french, RAW, "jsonl", documents="file")[0])
    assert record["text"] == RAW
    assert all(RAW[own["start"] : own["end"]] == own["text"] for own in record["tokens"])
    assert record["tokens"][2]["words"] == [
        {"text": "à", "tag": "p", "pos": "ADP", "morph": "", "lemma": "à"},
        {"text": "le", "tag": "d", "pos": "DET", "morph": "", "lemma": "le"},
    ]


@pytest.mark.parametrize("name", ["out.spacy", "out.conllu"])
def test_a_converted_treebank_keeps_its_multiword_tokens(tmp_path, name):
    (file := tmp_path / "fr.conllu").write_bytes(TREEBANK.encode())
    convert(file, tmp_path / name, Options())
    out, _ = run(tagger(tags="T"), tmp_path / name)
    assert "# text = Ada va au marché.\n" in out
    assert "\n3-4\tau\t" in out
