import pytest

from spacy_seqlab import SeqlabError


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize(
    "content",
    [
        "sentence_id,words,labels\n0,a,O\n0,b,B-X\n1,c,O\n1,d,O\n",
        ",Sentence #,Word,Tag\n0,1.0,a,O\n1,,b,B-X\n2,2.0,c,O\n3,,d,O\n",
        '"sent","word","ner"\n"1","a","O"\nNA,"b","B-X"\n"2","c","O"\nNA,"d","O"\n',
        "Sentence: 1,a,O\n,b,B-X\nSentence: 2,c,O\n,d,O\n",
        "news_1,a,O\nnews_1,b,B-X\nnews_2,c,O\nnews_2,d,O\n",
        "doc1-s1,a,O\ndoc1-s1,b,B-X\ndoc1-s2,c,O\ndoc1-s2,d,O\n",
        "d1s9,a,O\nd1s9,b,B-X\nd2s1,c,O\nd2s1,d,O\n",
        "news.sent1,a,O\nnews.sent1,b,B-X\nnews.sent2,c,O\nnews.sent2,d,O\n",
        "1,a,O\n,b,B-X\n2,c,O\n,d,O\n",
        "sent,word,tag\n1,a,O\n,,\n1,b,B-X\n2,c,O\n2,d,O\n",
        "word,tag\na,O\nb,B-X\n,\nc,O\nd,O\n",
        "doc_id,sent_id,word,tag\nx,1,a,O\nx,1,b,B-X\ny,1,c,O\ny,1,d,O\n",
    ],
)
def test_each_layout_gives_the_same_sentences(read, content, delimiter):
    corpus = read(content.replace(",", delimiter))
    assert (corpus.words, corpus.entities) == ([["a", "b"], ["c", "d"]], [[(1, 2, "X")], []])


def test_a_stray_quotation_mark_swallows_no_row(read):
    corpus = read('sep=;\nsent;word;tag\n1;";O\n1;NA;B-X\n1;";O\n1;"a\nb";O\n1;";";O\n1;c;O\n')
    assert corpus.words == [['"', "NA", '"', "a\nb", ";", "c"]]


def test_numbered_entities_need_names(read):
    content = "word,ner_tags\nAda,1\nran,0\n"
    with pytest.raises(SeqlabError, match="--labels"):
        read(content)
    assert read(content, labels="O,B-PER").entities == [[(0, 1, "PER")]]


def test_a_table_with_no_sentence_ends_gets_a_warning(read):
    assert "the table is one sentence" in read("word,tag\nGo,VB\n.,.\nStop,VB\n").warnings


def test_a_sentence_a_row_is_not_taken_for_a_token(read):
    corpus = read("text,labels\nAda ran home,NNP VBD NN\nGo home now,VB NN RB\n")
    assert corpus.words == [["Ada", "ran", "home"], ["Go", "home", "now"]]
    assert corpus.tags == [["NNP", "VBD", "NN"], ["VB", "NN", "RB"]]


def test_prose_with_commas_is_not_a_table(read):
    with pytest.raises(SeqlabError, match="plain text with no labels, which is not a format"):
        read("Yes, it is so.\nNo, it is not.\n")
