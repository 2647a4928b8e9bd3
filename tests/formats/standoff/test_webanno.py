import pytest

from spacy_seqlab import SeqlabError


def export(layers, *rows):
    header = ["#FORMAT=WebAnno TSV 3.3", *(f"#T_{layer}" for layer in layers), "", "#Text=..."]
    return "\n".join([*header, *(row.replace(" ", "\t") + "\t" for row in rows), ""])


NAMES = ["SP=dkpro.NamedEntity|identifier|value"]
LAYERS = export(
    ["SP=dkpro.POS|PosValue", "SP=custom.Mood|", *NAMES, "RL=custom.Link|BT_dkpro.NamedEntity"],
    "1-1 0-3 Ada NNP _ Q1 PER 1-2",
    "1-2 4-9 sings VBZ * _ _ _",
)


def test_numbers_join_tokens_and_stacked_spans_are_all_kept(read):
    rows = [r"1-1 0-4 Bank *[1] A\_B\|C[1]", r"1-2 5-9 Rome *[1]|*[2] A\_B\|C[1]|LOC[2]"]
    corpus = read(export(NAMES, *rows, r"1-3 9-10 \_ _ _", "2-1 11-12 a * X", "2-2 13-14 b * X"))
    assert corpus.words == [["Bank", "Rome", "_"], ["a", "b"]]
    assert corpus.spaces[0] == [True, False, True]
    assert corpus.entities == [[(0, 2, "A_B|C"), (1, 2, "LOC")], [(0, 1, "X"), (1, 2, "X")]]
    assert not corpus.warnings


def test_each_other_layer_is_named_with_the_option_that_reads_it(read):
    corpus = read(LAYERS)
    assert (corpus.tags, corpus.entities) == ([["NNP", "VBZ"]], [[(0, 1, "PER")]])
    for text in ["from Mood", "from NamedEntity.identifier", '"Link", which links spans']:
        assert text in corpus.warnings
    both = read(LAYERS, entities_from="Mood,NamedEntity.value")
    assert both.entities == [[(0, 1, "PER"), (1, 2, "Mood")]]
    assert 'has no "Mod" for --entities-from' in read(LAYERS, entities_from="Mod").warnings


def test_part_of_a_token_and_a_span_with_no_label_leave_it_unknown(read):
    rows = ["1-1 0-5 🎉Ada _ _", "1-1.1 2-5 Ada * PER", "1-2 6-7 a * *", "1-3 8-9 b * X"]
    corpus = read(export(NAMES, *rows))
    assert (corpus.entities, corpus.unlabelled) == ([[(2, 3, "X")]], [[0, 1]])
    assert "line 6: a span cuts a token" in corpus.warnings
    assert '"Ada" in' in corpus.warnings
    assert "line 7: a span has no label" in corpus.warnings


def test_joined_exports_are_documents_and_one_with_no_layers_has_no_entities(read):
    corpus = read(LAYERS + export([], "1-1 0-2 We"))
    assert (corpus.starts_document, corpus.entities[1]) == ([True, True], [])


def test_labels_with_prefixes_are_joined_into_spans(read):
    labels = ["B-PER", "I-PER", "B-PER", "O", "I-PER", "_", "I-PER"]
    rows = [f"1-{n + 1} {2 * n}-{2 * n + 1} a _ {label}" for n, label in enumerate(labels)]
    spans = [(0, 2, "PER"), (2, 3, "PER"), (4, 5, "PER"), (6, 7, "PER")]
    assert read(export(NAMES, *rows)).entities == [spans]


def test_a_row_must_fit_the_header(read):
    with pytest.raises(SeqlabError, match=r"line 5: expected .* the 2 columns"):
        read(export(NAMES, "1-1 0-3 Ada PER"))
