import pytest

from spacy_seqlab import SeqlabError

ARTICLES = """\
7|t|Gout | pain
7|a|Lead causes gout
7\t0\t4\tGout\tDisease\tD1
7\t12\t16\tLead\tChemical
7\tCID\tC1\tD1

8|t|No illness
8|a|
"""


def test_offsets_run_through_the_title_and_the_abstract(read):
    corpus = read(ARTICLES)
    assert corpus.words == [["Gout", "|", "pain"], ["Lead", "causes", "gout"], ["No", "illness"]]
    assert corpus.entities == [[(0, 1, "Disease")], [(0, 1, "Chemical")], []]
    assert corpus.starts_document == [True, False, True]
    assert "line 5: left out a relation" in corpus.warnings
    assert "identifiers" in corpus.report.summary()


def test_a_file_with_no_mention_is_unlabelled(read):
    assert read("8|t|No illness\n").entities == [None]


@pytest.mark.parametrize(
    ("line", "message"), [("9\t0\t2\tNo\tX", "no title above"), ("8 0 2 No X", "expected a title")]
)
def test_a_broken_line_is_refused(read, line, message):
    with pytest.raises(SeqlabError, match=f"line 9: {message}"):
        read(ARTICLES + line)
