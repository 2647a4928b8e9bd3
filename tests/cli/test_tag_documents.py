import json
import textwrap
from io import BytesIO

import pytest
import spacy

import spacy_seqlab
from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.workflows.tag import tag_file
from spacy_seqlab.workflows.tag.folder import tag_folder
from spacy_seqlab.workflows.tag.passages import TRAINING_DOCUMENTS, describe_documents
from spacy_seqlab.workflows.tag.settings import SavedPipeline, TagSettings

SENTENCES = [
    "Ada Lovelace moved to Lisbon in the spring of that year, and took a room by the river.",
    "Nobody there knew her.",
    "She wrote to Charles Babbage every week about the engine and what it might one day do.",
    "He seldom answered before the month was out.",
]
WRAPPED = textwrap.fill(" ".join(SENTENCES), 60)
LETTER = "Ada Byron\n12 Rua Nova\n\nDear Sir,\n\nI am well. Write soon.\n"


def cut(text, trained_on=None, **settings):
    nlp = spacy.blank("en")
    if trained_on:
        nlp.meta[TRAINING_DOCUMENTS] = describe_documents(trained_on)
    output = BytesIO()
    outcome = tag_file(nlp, BytesIO(text.encode()), output, TagSettings(to="jsonl", **settings))
    texts = [json.loads(line)["text"] for line in output.getvalue().splitlines()]
    return texts, "\n".join(outcome.warnings)


@pytest.mark.parametrize(
    "text", [WRAPPED, textwrap.fill("他明天要去北京看朋友，然后回家。" * 9, 30)]
)
def test_wrapped_text_is_read_by_paragraphs_unless_told_otherwise(text):
    texts, warnings = cut(f"{text}\n\n{text}\n")
    assert texts == [text, text]
    assert "--documents line" in warnings
    assert cut(text, documents="line")[0] == text.splitlines()


@pytest.mark.parametrize(
    "lines",
    [
        SENTENCES,
        [sentence.rstrip(".") for sentence in SENTENCES],
        [sentence.lower() for sentence in SENTENCES],
        [f"show me flight no. {number} from boston to denver" for number in range(20)],
    ],
)
def test_a_sentence_a_line_is_read_so(lines):
    texts, warnings = cut("\n".join(lines))
    assert texts == lines
    assert "--documents" not in warnings


def test_ragged_lines_get_a_warning():
    texts, warnings = cut("Ada moved\nto Lisbon in the spring of that year,\nand took\na room.\n")
    assert len(texts) == 4
    assert "--documents paragraph" in warnings


def test_text_is_cut_like_the_training_documents():
    assert cut(LETTER, [LETTER])[0] == [LETTER]
    assert cut(LETTER, ["Ada\nLisbon"])[0] == LETTER.strip().split("\n\n")
    assert len(cut(LETTER, [*SENTENCES, LETTER])[0]) == 4
    assert cut("\n".join(SENTENCES), [LETTER])[0] == SENTENCES


def test_a_file_far_longer_than_the_training_documents_is_cut():
    texts, warnings = cut((LETTER + "\n") * 400, [LETTER])
    assert len(texts) == 1200
    assert "--documents file" in warnings
    endless = "\n".join([WRAPPED] * 100)
    texts, _ = cut(endless, [LETTER])
    assert len(texts) == 2
    assert "\n".join(texts) == endless


@pytest.mark.parametrize(
    "settings", [{"documents": "page"}, {"documents": "file", "paragraphs": 1}]
)
def test_a_wrong_choice_is_refused(settings):
    with pytest.raises(SeqlabError, match="--documents"):
        TagSettings(**settings)


def test_a_brat_folder_is_tagged_once_and_by_whole_files_as_in_training(tmp_path):
    (letters := tmp_path / "letters").mkdir()
    for number in range(6):
        (letters / f"{number}.txt").write_bytes(LETTER.encode())
        (letters / f"{number}.ann").write_bytes(b"T1\tNAME 0 9\tAda Byron\n")
    spacy_seqlab.train(letters, tmp_path / "model", lang="en", dev=letters)
    pipeline, output = SavedPipeline(str(tmp_path / "model")), tmp_path / "tagged"
    assert tag_folder(pipeline, TagSettings(to="jsonl"), letters, output).counts["tagged"] == 6
    record = json.loads((output / "0.txt.jsonl").read_bytes())
    assert record["text"] == LETTER
    assert [(span["start"], span["end"]) for span in record["spans"]] == [(0, 9)]


@pytest.mark.parametrize("format_", ["conll", "conllu"])
def test_the_line_breaks_of_wrapped_text_are_no_loss_to_warn_of(format_):
    def warnings(text):
        source, settings = BytesIO(text.encode()), TagSettings(to=format_)
        return "\n".join(tag_file(spacy.blank("en"), source, BytesIO(), settings).warnings)

    assert "only whitespace" not in warnings(WRAPPED)
    tokens = [{"text": word} for word in ["Ada", "\n", "ran"]]
    assert "only whitespace" in warnings(json.dumps({"text": "Ada\nran", "tokens": tokens}))
