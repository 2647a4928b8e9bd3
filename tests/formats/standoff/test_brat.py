import pytest
from spacy.vocab import Vocab

from spacy_seqlab import SeqlabError
from spacy_seqlab.formats import Options, read_corpus, read_docs
from spacy_seqlab.formats.text import file as text_file


@pytest.fixture
def pair(tmp_path):
    def pair(text, spans, name="a"):
        (tmp_path / f"{name}.txt").write_bytes(text.encode())
        (tmp_path / f"{name}.ann").write_bytes(spans.encode())
        return tmp_path / f"{name}.ann"

    return pair


def entities(path, **options):
    return [[(e.text, e.label_) for e in doc.ents] for doc in read_docs(path, Vocab(), **options)]


def warnings(path):
    return "\n".join(read_corpus(path, Options())[1].warnings())


def test_either_file_or_their_folder_is_read(pair):
    path = pair("Ada sings\nin Rome", "T1\tPER 0 3\tAda\r\nT2\tLOC 13 17\tRome\r\n")
    for source in [path, path.with_suffix(".txt"), path.parent]:
        for format_ in [None, "brat"]:
            assert entities(source, format=format_) == [[("Ada", "PER"), ("Rome", "LOC")]]
        assert not warnings(source)
    (doc,) = read_docs(path, Vocab())
    assert [sentence[0].text for sentence in doc.sents] == ["Ada", "in"]


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("Go\r\n\r\nto Rome", 9),
        ("Go\r\n\r\nto Rome", 7),
        ("Go\n\nto Rome", 9),
        ("🎉 to Rome", 5),
        ("🎉 to Rome", 6),
        ("où é Rome", 7),
        ("\ufeffto Rome", 4),
        ("\ufeffto Rome", 3),
    ],
)
def test_offsets_count_in_the_unit_that_fits_the_quote(pair, text, start):
    assert entities(pair(text, f"T1\tLOC {start} {start + 4}\tRome\n")) == [[("Rome", "LOC")]]


def test_fragments_join_across_space_and_stay_apart_across_words(pair):
    assert entities(pair("New\nYork", "T1\tLOC 0 3;4 8\tNew York\n")) == [[("New\nYork", "LOC")]]
    assert entities(pair("New\nYork", "T1\tLOC 0 8\tNew\nYork\n")) == [[("New\nYork", "LOC")]]
    path = pair("left or right arm", "\nT1\tX 0 4;14 17\tleft arm\n")
    assert entities(path) == [[("left", "X"), ("arm", "X")]]
    assert "a.ann, line 2: a span has a gap" in warnings(path)


def test_all_that_is_not_a_span_is_named(pair):
    others = ["R1\tIn Arg1:T1 Arg2:T1", "E1\tGo:T1", "A1\tNeg E1", "N1\tRef T1 W:1", "#1\tNote T1"]
    found = warnings(pair("Ada", "\n".join(["T1\tPER 0 3\tAda", *others])))
    for line, kind in enumerate(["a relation", "an event", "an attribute", "a link", "a note"], 2):
        assert f"line {line}: left out {kind}" in found


def test_a_project_folder_has_settings_and_texts_with_no_spans(pair, tmp_path):
    pair("Ada sings", "T1\tPER 0 3\tAda\n")
    pair("We rest", "", "b")
    (tmp_path / "annotation.conf").write_text("[entities]\nPER\n")
    (tmp_path / "c.txt").write_text("Nobody has read this.")
    assert entities(tmp_path) == [[("Ada", "PER")], []]
    assert "skipped annotation.conf" in warnings(tmp_path)
    assert "skipped c.txt, which is a text with no .ann" in warnings(tmp_path)


def test_faults_are_refused_with_their_place(pair, monkeypatch):
    with pytest.raises(SeqlabError, match=r"a\.ann, line 2: expected a line of brat's"):
        entities(pair("Ada", "T1\tPER 0 3\tAda\nT2\tPER zero\n"))
    with pytest.raises(SeqlabError, match=r"a\.ann, line 2: the span 0-30 ends after"):
        entities(pair("Ada", "T1\tPER 0 3\tAda\nT2\tPER 0 30\tAda\n"))
    path = pair("Ada " * 30, "T1\tPER 0 3\tAda\n")
    monkeypatch.setattr(text_file, "MAX_BYTES", 100)
    with pytest.raises(SeqlabError, match=r"a\.txt: the text is larger than the limit"):
        entities(path)
    path.with_suffix(".txt").unlink()
    with pytest.raises(SeqlabError, match=r"as a\.txt and a\.ann"):
        entities(path)
