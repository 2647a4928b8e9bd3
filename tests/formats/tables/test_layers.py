import pytest

SPANS = [(0, 3, "ORG"), (4, 5, "PER"), (2, 3, "LOC")]
WORDS = ["Bank", "of", "Venn", "pays", "Ada"]
OUTER = "B-ORG I-ORG I-ORG O B-PER"
INNER = "O O B-LOC O O"


def table(*columns):
    return "".join(
        "\t".join(row) + "\n" for row in zip(WORDS, *map(str.split, columns), strict=True)
    )


def conllu(*columns):
    rows = (line.split("\t") for line in table(*columns).splitlines())
    return "".join(
        "\t".join([str(n), word, "_", "X", *"_____", *rest]) + "\n"
        for n, (word, *rest) in enumerate(rows, start=1)
    )


@pytest.mark.parametrize(
    "content",
    [
        table(OUTER, INNER),
        table(OUTER, INNER, "O O O O O"),
        table(OUTER, "_ _ B-LOC _ _", "_ _ _ _ _"),
        table(OUTER, "O O S-LOC O O"),
        table("B-ORG I-ORG I-ORG|B-LOC O B-PER"),
        table("B-ORG I-ORG B-LOC|I-ORG O B-PER"),
        table("B-ORG+O I-ORG+O I-ORG+B-LOC O+O B-PER+O"),
        table("B-ORG I-ORG L-ORG|U-LOC O U-PER"),
        conllu("NER=B-ORG NER=I-ORG NER2=B-LOC|NER=I-ORG NER=O NER=B-PER"),
        conllu("NER=B-ORG NER=I-ORG NER=I-ORG|B-LOC|SpaceAfter=No NER=O NER=B-PER"),
        conllu("_ _ _ _ _", OUTER, INNER),
    ],
)
def test_every_span_is_read_with_the_outer_first(read, content):
    corpus = read(content)
    assert (corpus.words, corpus.entities, corpus.unlabelled) == ([WORDS], [SPANS], [[]])
    assert "not read" not in corpus.warnings


def test_named_layers_may_cross_and_share_their_extent(read):
    content = table(OUTER, "O O B-X I-X B-Y", "B-Z I-Z I-Z O O")
    spans = [[*SPANS[:2], (2, 4, "X"), (4, 5, "Y"), (0, 3, "Z")]]
    assert read("# global.columns = FORM NER NER2 NER3\n" + content).entities == spans
    assert read(content, columns="word,entity,entity,entity").entities == spans


def test_numbered_annotators_are_not_layers(read):
    corpus = read("word\tner1\tner2\n" + table(OUTER, "B-ORG I-ORG O O B-PER"))
    assert corpus.entities == [SPANS[:2]]
    assert 'column 3 ("ner2") is not read' in corpus.warnings


def test_a_span_inside_one_of_its_own_type(read):
    corpus = read(table("B-X|B-X I-X|I-X I-X I-X|B-X O"))
    assert corpus.entities == [[(0, 4, "X"), (0, 2, "X"), (3, 4, "X")]]


def test_brackets(read):
    corpus = read(table("(ORG* * (LOC)*) * (PER)"), columns="word,entity")
    assert corpus.entities == [sorted(SPANS)]


def test_hipe(read):
    corpus = read(
        "TOKEN\tNE-COARSE-LIT\tNE-FINE-LIT\tNE-NESTED\tNEL-LIT\tMISC\n# x:document_id = 1\n"
        + table(
            OUTER,
            "B-bank I-bank I-bank O B-woman",
            INNER,
            "Q1 Q1 Q1 _ NIL",
            "_ EndOfSentence NoSpaceAfter EndOfSentence _",
        )
    )
    assert corpus.entities == [[SPANS[0], SPANS[2]], [(0, 1, "PER")]]
    assert corpus.spaces == [[True, True, False, True], [True]]
    assert '"NE-FINE-LIT") is not read' in corpus.warnings
    assert corpus.report.found["not read"] == 'column 5 ("NEL-LIT")'
