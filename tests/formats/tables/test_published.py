"""Small files in the shapes that published corpora have."""

import csv

import pytest

from spacy_seqlab import SeqlabError

WORDS = [["Ada", "sings", "."], ["Port", "Venn", "rests"]]
SPANS = [[(0, 1, "PER")], [(0, 2, "LOC")]]
ROWS = ["Ada B-PER\nsings O\n. O\n", "Port B-LOC\nVenn I-LOC\nrests O\n"]


def column(labels):
    return "".join(f"w{n}\t{label}\n" for n, label in enumerate(labels.split()))


@pytest.mark.parametrize("separator", ["\t", " "])
@pytest.mark.parametrize(
    ("above", "below"),
    [
        ("###MEDLINE:7\n\n", ""),
        ("#\tvenn.example\t[2011-02-01]\n", ""),
        ("# id 0a1b2c3d-0000\tdomain=en\n", ""),
        ("# 12\n", ""),
        ("#story7\n", ""),
        ("% from the harbour log\n", ""),
        ("// checked\n", ""),
        (";; a b c\n", ""),
        ('<doc id="7">\n<s>\n', "</s>\n</doc>\n"),
        ("story7\n\n", ""),
        ("", "-DOCEND-\n"),
    ],
)
def test_comments_and_markers_are_no_tokens(read, above, below, separator):
    corpus = read("\n".join(above + rows.replace(" ", separator) + below for rows in ROWS))
    assert (corpus.words, corpus.entities) == (WORDS, SPANS)


def test_markup_ends_sentences_and_documents(read):
    corpus = read("".join(f"<doc>\n<s>\n{rows}</s>\n</doc>\n" for rows in ROWS))
    assert (corpus.words, len(corpus.documents)) == (WORDS, 2)


def test_a_comment_as_wide_as_numbered_rows(read):
    corpus = read("#\tvenn.example\t[2011]\n1\tAda\tB-PER\n2\tsings\tO\n\n" * 2)
    assert (corpus.words, corpus.warnings) == ([["Ada", "sings"]] * 2, "")


@pytest.mark.parametrize("word", ["%", "//", "<s>", "@ada", "-LRB-", "*", "#"])
def test_a_mark_with_a_label_is_a_token(read, word):
    assert read(f"{word} B-NEW\n{ROWS[0]}").words == [[word, *WORDS[0]]]


@pytest.mark.parametrize("separator", ["\t", " ", ","])
def test_an_empty_word_is_left_out(read, separator):
    corpus = read("Ada B-X\n B-X\nVenn I-X\n O\nis O\nin O\n".replace(" ", separator))
    assert corpus.words == [["Ada", "Venn", "is", "in"]]
    assert corpus.entities == [[(0, 1, "X"), (1, 2, "X")]]
    assert "line 2: left out a token whose word is empty (2 in all)" in corpus.warnings


def test_an_empty_word_still_starts_its_sentence(read):
    content = "Sentence #,Word,Tag\nSentence: 1,a,O\n,b,B-X\nSentence: 2,,O\n,c,O\n"
    assert read(content).words == [["a", "b"], ["c"]]


def test_many_empty_words_are_refused(read):
    with pytest.raises(SeqlabError, match="line 4: the word is empty, here and on 3 more"):
        read(ROWS[0].replace(" ", "\t") + "\tO\n" * 4)


@pytest.mark.parametrize("word", ["a," * 70_000 + "a", "a\n" * 50 + "a"], ids=["wide", "tall"])
def test_a_long_cell_loses_its_quotes(read, word):
    limit = csv.field_size_limit()
    corpus = read(f'word,tag\nAda,B-X\n"{word}",O\nis,O\n', format="csv")
    assert (corpus.words, csv.field_size_limit()) == ([["Ada", word, "is"]], limit)


@pytest.mark.parametrize("prefixes", [("B-", "I-"), ("", "")])
def test_a_label_may_hold_spaces(read, prefixes):
    content = "a O\nhead {}Job Title\nbaker {}Job Title\nis O\nin O\n".format(*prefixes)
    corpus = read(content)
    assert (corpus.words[0][1:3], corpus.entities) == (["head", "baker"], [[(1, 3, "Job Title")]])


def test_most_labels_may_hold_spaces(read):
    assert read("head B-Job Title\nbaker I-Job Title\n. O\n").entities == [[(0, 2, "Job Title")]]


@pytest.mark.parametrize(
    "values",
    [
        "+ - + + - +",
        "yes no no yes yes no",
        "d1_s7 " * 6,
        "t1 t2 t3 t4 t5 t6",
        "a=1 _ a=2 a=1 _ b=1",
    ],
)
def test_ids_spacing_and_features_are_not_tags(read, values):
    rows = zip("".join(ROWS).splitlines(), values.split(), strict=True)
    corpus = read("".join(f"{row} {value}\n" for row, value in rows))
    assert (corpus.words, corpus.tags) == ([WORDS[0] + WORDS[1]], [None])
    assert corpus.report.found["not read"].startswith("column 3")


@pytest.mark.parametrize("outside", ["0", "Other", "OTHER"])
@pytest.mark.parametrize(
    "labels", ["B-X I-X {0} {0} {0}", "X-B X-I {0} {0} {0}", "X X {0} {0} {0}"]
)
def test_other_labels_for_outside(read, labels, outside):
    corpus = read(column(labels.replace("X", "DRUG").format(outside)))
    assert (corpus.entities, corpus.tags) == ([[(0, 2, "DRUG")]], [None])
    assert (corpus.report.found["outside"], corpus.warnings) == (outside, "")


def test_other_is_a_type_beside_o(read):
    assert read(column("OTHER O O PER O")).entities == [[(0, 1, "OTHER"), (3, 4, "PER")]]


@pytest.mark.parametrize("tags", ["NOUN OTHER OTHER VERB OTHER", "en es other en es", "O V D N P"])
def test_other_and_o_may_be_tags(read, tags):
    corpus = read(column(tags))
    assert (corpus.tags, corpus.entities) == ([tags.split()], [None])


def test_a_language_before_every_word(read):
    assert read("en:Ada\tB-PER\nen::\tO\n").words == [["Ada", ":"]]
    assert read("re:Ada\tB-PER\nis\tO\n").words == [["re:Ada", "is"]]


def test_ontonotes(read):
    corpus = read(
        "#begin document (a/b); part 000\n"
        "a/b  0  0  Port  NNP  (TOP(S(NP*  -  -  -  Kim  (GPE*  (ARG0*  (1\n"
        "a/b  0  1  Venn  NNP  *)  -  -  -  Kim  *)  *)  1)\n"
        "a/b  0  2  rests  VBZ  (VP*)))  rest  01  -  Kim  *  (V*)  -\n\n"
        "a/b  0  0  Oh  UH  (TOP*)  -  -  -  Kim  *  -\n\n#end document\n"
    )
    assert (corpus.words, corpus.entities) == ([WORDS[1], ["Oh"]], [[(0, 2, "GPE")], []])


def test_crfsuite_features_are_refused(read):
    with pytest.raises(SeqlabError, match="CRFsuite's feature format"):
        read("B-NP\tw[0]=Ada\t__BOS__\nO\tw[0]=.\tw[-1]=Ada\tpos[0]=.\n")


def test_a_treebank_gets_one_calm_line(read):
    corpus = read("1\tOh\toh\tINTJ\t_\t_\t0\troot\t_\tGloss=O|SpaceAfter=No|Translit=o\n")
    assert (corpus.entities, corpus.warnings) == ([None], "")
    assert corpus.report.found["not read"].startswith("dependencies, Gloss=, Translit=")


@pytest.mark.parametrize(("mark", "word"), [(",", ","), (";", ";"), (",", "1,000,000")])
def test_a_word_may_hold_the_delimiter_unquoted(read, mark, word):
    corpus = read(f"{ROWS[0]}{word} O\n\n{ROWS[1]}".replace(" ", mark))
    assert (corpus.words, corpus.entities) == ([[*WORDS[0], word], WORDS[1]], SPANS)
    assert "line 4: read a word with an unquoted" in corpus.warnings


def test_a_heading_ends_a_sentence(read):
    corpus = read("".join("#doc 7\n" + rows.replace(" ", "\t") for rows in ROWS))
    assert (corpus.words, corpus.entities) == (WORDS, SPANS)


def test_links_are_not_the_entities(read):
    corpus = read("".join(f"Ada{n} B-Ada_{n} B-PER\nsings O O\n. O O\n\n" for n in range(120)))
    assert corpus.entities == [SPANS[0]] * 120
    assert "column 2" in corpus.warnings


def test_a_label_of_whole_sentences_is_no_tag(read):
    corpus = read("1 wake alarm O\n2 Ada alarm B-PER\n\n1 call phone O\n2 her phone O\n")
    assert (corpus.tags, corpus.entities) == ([None, None], [[(1, 2, "PER")], []])
    assert "column 3" in corpus.warnings


def test_a_position_after_every_character(read):
    assert read("李0\tB-PER\n明1\tI-PER\n70\tO\n").words == [["李", "明", "7"]]
    assert read("A0\tB-SIZE\nA1\tO\n").words == [["A0", "A1"]]


def test_parseme_expressions(read):
    rows = enumerate(zip(["We", "gave", "it", "up"], ["*", "1:VPC", "*", "1"], strict=True), 1)
    content = "".join(f"{n}\t{w}\t_\tX\t_\t_\t0\t_\t_\t_\t{label}\n" for n, (w, label) in rows)
    corpus = read(content, entities_from="11")
    assert corpus.entities == [[(1, 4, "VPC")]]
    assert "line 2: read an expression with the words in its gap" in corpus.warnings
