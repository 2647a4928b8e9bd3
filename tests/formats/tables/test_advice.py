"""Each refusal or warning gives options that read the file rightly when typed as given."""

import re
import shlex

import pytest

from spacy_seqlab import SeqlabError

WORDS = ["Ada", "Okafor", "sings", "in", "Venn", "today"]
TAGS = "NNP NNP VBZ IN NNP NN"
COARSE = "N N V P N N"
GOLD = "B-PER I-PER O O B-LOC O"
SPANS = [(0, 2, "PER"), (4, 5, "LOC")]
PREDICTED = "B-PER I-PER O O B-ORG O"
FINE = "B-singer I-singer O O B-town O"


def table(*columns, header=""):
    rows = zip(WORDS, *map(str.split, columns), strict=True)
    return header + "".join("\t".join(row) + "\n" for row in rows)


def conllu(*misc, upos="X X X X X X"):
    rows = enumerate(zip(WORDS, upos.split(), *map(str.split, misc), strict=True), start=1)
    return "".join("\t".join([str(n), w, "_", u, *"_____", *m]) + "\n" for n, (w, u, *m) in rows)


def keyed(**labels):
    columns = ([f"{key}={label}" for label in row.split()] for key, row in labels.items())
    return " ".join(map("|".join, zip(*columns, strict=True)))


@pytest.fixture
def follow(read):
    """The readings that each piece of advice gives, in its order."""

    def follow(content, **options):
        try:
            message = read(content, **options).warnings
        except SeqlabError as error:
            message = str(error)
        option = r'--(?:columns|outside|scheme|entities-from) (?:"[^"]*"|[\w,-]*[\w-])'
        pieces = [shlex.split(p) for p in re.findall(rf"[Uu]se ((?:{option} ?)+)|$", message) if p]
        pieces += map(shlex.split, re.findall(rf"(?: or|with) ({option})", message))
        names = ([name[2:].replace("-", "_") for name in piece[::2]] for piece in pieces)
        return [
            read(content, **options | dict(zip(keys, piece[1::2], strict=True)))
            for keys, piece in zip(names, pieces, strict=True)
        ]

    return follow


@pytest.mark.parametrize(
    ("other", "spans"),
    [(PREDICTED, [(0, 2, "PER"), (4, 5, "ORG")]), (FINE, [(0, 2, "singer"), (4, 5, "town")])],
)
def test_alternatives_are_never_merged(read, follow, other, spans):
    first, second = follow(table(TAGS, GOLD, other))
    assert (first.entities, second.entities) == ([SPANS], [spans])
    assert first.tags == second.tags == [TAGS.split()]
    for content in [
        table(GOLD, other, header="word\tner\tmodel\n"),
        conllu(keyed(NER=GOLD, Model=other)),
        conllu("_ _ _ _ _ _", GOLD, other),
    ]:
        assert read(content).entities == [SPANS]
        assert [corpus.entities for corpus in follow(content)] == [[spans]]


def test_a_column_for_each_type(follow):
    both, first = follow(table("B-PER I-PER O O O O", "O O O O B-LOC O"))
    assert (both.entities, first.entities) == ([SPANS], [SPANS[:1]])


def test_two_tag_sets(read, follow):
    first, second = follow(table(TAGS, COARSE))
    assert (first.tags, second.tags) == ([TAGS.split()], [COARSE.split()])
    content = table(TAGS, COARSE, GOLD)
    assert (read(content).tags, read(content).entities) == ([TAGS.split()], [SPANS])
    (second,) = follow(content)
    assert (second.tags, second.entities) == ([COARSE.split()], [SPANS])


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (table(TAGS, GOLD), {"columns": "word,entity"}),
        (table(GOLD), {"columns": "word,tag,entity"}),
        (table(GOLD), {"columns": "word,_,_,entity"}),
        (table("B-PER L-PER O O U-LOC O"), {"scheme": "BIO"}),
        (table("B-PER I-PER O 0 B-LOC O"), {}),
        (table("PER PER _ _ LOC _") + "and\t_\n", {}),
        (table("PER PER none none LOC none") + "and\tnone\n", {}),
        (table("B-PER I-PER - - B-LOC -"), {}),
        (table(TAGS, "PER PER _ _ LOC _", header="word\tpos\tkind\n") + "and\tCC\t_\n", {}),
        (conllu("NE=B-PER NE=I-PER _ _ NE=B-LOC _"), {}),
        (conllu(keyed(Names=GOLD)), {"entities_from": "NER"}),
    ],
)
def test_the_first_advice_gives_every_entity(follow, content, options):
    corpus = follow(content, **options)[0]
    assert (corpus.entities, corpus.unlabelled) == ([SPANS], [[]])


def test_an_outside_label_with_a_space(follow):
    content = table("PER PER x x LOC x").replace("x", "no entity") + "and\tno entity\n"
    assert follow(content)[0].entities == [SPANS]


def test_numbers_are_named_or_kept(read, follow):
    content = table("1 2 0 0 3 0")
    with pytest.raises(SeqlabError, match="give --labels"):
        read(content)
    assert read(content, labels="O,B-PER,I-PER,B-LOC").entities == [SPANS]
    assert follow(content)[0].tags == [list("120030")]
    assert "give --labels" in read(table(TAGS, "1 0 0 0 1 0")).warnings


def test_a_guess_can_be_undone(follow):
    labels = "NAME NAME ACT O PLACE TIME"
    assert follow(table(labels))[0].tags == [labels.split()]
    assert follow(table("B-PER O B-O I-O O O"))[0].entities == [[(0, 1, "PER"), (2, 4, "O")]]


def test_the_words_are_the_most_varied_column(follow):
    content = "".join(f"{tag}\t{word}\n" for tag, word in zip("aabbcd", WORDS, strict=True))
    corpus = follow(content)[0]
    assert (corpus.words, corpus.tags) == ([WORDS], [list("aabbcd")])


def test_a_slip_among_universal_tags(follow):
    content = (conllu(keyed(NER=GOLD)) + "\n") * 10 + conllu(keyed(NER=GOLD), upos="X X X X X Y")
    (corpus,) = follow(content)
    assert (corpus.tags[-1], corpus.entities[-1]) == (list("XXXXXY"), SPANS)
