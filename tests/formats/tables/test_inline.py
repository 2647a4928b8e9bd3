import pytest

from spacy_seqlab import SeqlabError


@pytest.mark.parametrize(
    ("content", "words", "tags"),
    [
        ("The/DT cat/NN\nA/DT dog/NN\n", [["The", "cat"], ["A", "dog"]], [["DT", "NN"]] * 2),
        ("\tThe/at 1\\/2/cd //in\n\n", [["The", "1/2", "/"]], [["at", "cd", "in"]]),
        ("a_DT __SYM x_y_NN\n", [["a", "_", "x_y"]], [["DT", "SYM", "NN"]]),
        ("# a note\nA/DT\ncat/NN\n\nGo/VB\n", [["A", "cat"], ["Go"]], [["DT", "NN"], ["VB"]]),
    ],
)
def test_tags_are_split_from_their_words(read, content, words, tags):
    corpus = read(content)
    assert (corpus.words, corpus.tags) == (words, tags)


@pytest.mark.parametrize(
    "content",
    ["Ada|B-PER ran|O", "Ada|NNP|I-PER ran|VBD|O", "Ada/PER ran/O on/O", "Ada_B_PER ran_O"],
)
def test_entities_are_read(read, content):
    corpus = read(content)
    assert (corpus.words[0][:2], corpus.entities) == (["Ada", "ran"], [[(0, 1, "PER")]])


def test_a_word_with_no_tag_is_refused(read):
    with pytest.raises(SeqlabError, match='line 2: expected word/label, found "dog"'):
        read("The/DT old/JJ cat/NN\nA/DT dog ran/VBD\n")
