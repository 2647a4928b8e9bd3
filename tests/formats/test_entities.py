import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_seqlab import SeqlabError
from spacy_seqlab.schemes import SCHEMES, Span


def column(labels):
    return "".join(f"w{n}\t{label}\n" for n, label in enumerate(labels.split()))


@pytest.mark.parametrize(
    ("labels", "scheme"),
    [
        ("B-X I-X I-X B-X O", "BIO"),
        ("I-X I-X I-X B-X O", "IOB1"),
        ("B-X I-X L-X U-X O", "BILOU"),
        ("B-X I-X E-X S-X O", "BIOES"),
        ("B-X M-X E-X S-X O", "BMES"),
        ("b_X i_X i_X b_X o", "BIO"),
        ("X-B X-I X-I X-B O", "BIO"),
    ],
)
def test_the_scheme_is_detected(read, labels, scheme):
    corpus = read(column(labels))
    assert corpus.entities == [[(0, 3, "X"), (3, 4, "X")]]
    assert (corpus.report.found["scheme"], corpus.warnings) == (scheme, "")


def test_a_type_or_a_prefix_may_stand_alone(read):
    assert read(column("CITY CITY O O O")).entities == [[(0, 2, "CITY")]]
    assert read(column("B I B O")).entities == [[(0, 2, "ENTITY"), (2, 3, "ENTITY")]]


def test_an_entity_that_starts_inside_is_repaired_and_counted(read):
    corpus = read(column("B-X O I-X I-X B-Y I-X O B-X"))
    assert corpus.entities == [[(0, 1, "X"), (2, 4, "X"), (4, 5, "Y"), (5, 6, "X"), (7, 8, "X")]]
    assert "line 3: repaired an entity that starts with I- (2 in all)" in corpus.warnings


def test_labels_that_differ_in_case_are_kept_with_a_warning(read):
    corpus = read(column("B-PER O B-per"))
    assert corpus.entities == [[(0, 1, "PER"), (2, 3, "per")]]
    assert '"PER" and "per" differ only in case' in corpus.warnings


@pytest.mark.parametrize("other", ["CITE\u0301", "CITÉ.", "\uff23ITÉ"])
def test_labels_that_look_alike_get_a_warning(read, other):
    assert "differ only in how they are typed" in read(column(f"B-CITÉ O B-{other}")).warnings


@pytest.mark.parametrize(
    ("labels", "scheme", "message"),
    [
        ("B-X O PER O", None, 'line 3: "PER" belongs to no'),
        ("B-X O 0 O", None, 'line 3: "0" belongs to no'),
        ("O B- O", None, 'line 2: "B-" belongs to no'),
        ("O B-X,B-Y O", None, "line 2: .* belongs to no"),
        ("U-X U-X S-X", None, 'line 3: "S-X" does not belong to the BILOU'),
        ("O U-X", "bio", 'line 2: "U-X" does not belong to the BIO'),
    ],
)
def test_a_label_outside_the_scheme_is_refused(read, labels, scheme, message):
    with pytest.raises(SeqlabError, match=message):
        read(column(labels), scheme=scheme)


@given(
    st.lists(st.tuples(st.integers(0, 2), st.integers(1, 4), st.sampled_from(["X", "a-b"]))),
    st.sampled_from(list(SCHEMES.values())),
)
def test_any_spans_come_back_from_any_scheme(read, steps, scheme):
    spans, end = [], 0
    for gap, length, type_ in steps:
        spans.append(Span(end + gap, end := end + gap + length, type_))
    labels = scheme.spell(spans, end + 1)
    assert scheme.read(labels) == spans
    corpus = read(column(" ".join(labels)))
    assert corpus.entities == [spans]
    assert "repaired" not in corpus.warnings
