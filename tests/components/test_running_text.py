"""Tokens, multiword tokens and sentences, learned from a treebank. The text is model-labelled."""

import pickle
import random

import pytest
import spacy
from hypothesis import given
from hypothesis import strategies as st
from spacy.tokens import Doc
from spacy.training import Example

import spacy_seqlab
from spacy_seqlab import SeqlabError
from spacy_seqlab.components.segmenter.expansions import Expansions
from spacy_seqlab.formats import read_docs
from spacy_seqlab.surface import paragraph_starts, part_of

NOUNS = ["marché", "port", "jardin", "musée", "pont", "lac"]
# A token is text/UPOS, with ~ if no space follows. A multiword token is text=word/UPOS+word/UPOS.
PATTERNS = [
    "Elle/PRON va/VERB au=à/ADP+le/DET {}/NOUN~ ./PUNCT",
    "Il/PRON parle/VERB des=de/ADP+les/DET {}s/NOUN~ ./PUNCT",
    "Il/PRON voit/VERB des/DET {}s/NOUN~ ,/PUNCT M./NOUN Dupont/PROPN aussi/ADV~ ./PUNCT",
    "Elle/PRON aime/VERB l'/DET~ eau/NOUN du=de/ADP+le/DET {}/NOUN~ ./PUNCT",
    "Il/PRON paie/VERB 10_000/NUM pour/ADP le/DET {}/NOUN~ ./PUNCT",
    "Voici/VERB le/DET {}/NOUN lequel=le/DET+quel/PRON dort/VERB~ ./PUNCT",
    "Elle/PRON habite/VERB au=à/ADP+le/DET Havre/PROPN~ ./PUNCT",
]


def treebank(count=80):
    rng, lines = random.Random(0), []
    for number in range(count):
        lines += ["# newpar"] * (number % 10 == 0)
        index = 0
        for item in rng.choice(PATTERNS).format(rng.choice(NOUNS)).split():
            misc = "SpaceAfter=No" if item.endswith("~") else "_"
            token, _, words = item.removesuffix("~").replace("_", " ").rpartition("=")
            if token:
                lines.append(f"{index + 1}-{index + 2}\t{token}" + "\t_" * 8)
            for word, pos in (pair.split("/") for pair in words.split("+")):
                index += 1
                entity = "B-LOC" if word == "le" and "habite" in "".join(lines[-3:]) else "O"
                entity = "I-LOC" if word == "Havre" else entity
                fields = [f"NER={entity}", *[misc] * (misc != "_")]
                lines.append(f"{index}\t{word}\t_\t{pos}\t_\t_\t_\t_\t_\t{'|'.join(fields)}")
        lines.append("")
    return "\n".join(lines)


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    path = tmp_path_factory.mktemp("treebank") / "fr.conllu"
    path.write_text(treebank(), "utf-8")
    return path


@pytest.fixture(scope="module")
def nlp(corpus):
    spacy_seqlab.train(corpus, corpus.parent / "model", lang="fr")
    return spacy.load(corpus.parent / "model")


def texts(items):
    return [item.text for item in items]


def test_raw_text_is_cut_as_the_corpus_is(nlp):
    doc = nlp("Il voit des ponts, M. Dupont aussi. Elle aime l'eau du lac.")
    assert " ".join(texts(doc)) == "Il voit des ponts , M. Dupont aussi . Elle aime l' eau du lac ."
    assert [len(sentence) for sentence in doc.sents] == [9, 7]


def test_a_fused_token_keeps_its_words_and_their_tags(nlp):
    token = nlp("Elle va au port.")[2]
    assert (token.text, token.pos_) == ("au", "ADP")
    assert [(word["text"], word["pos"]) for word in token._.words] == [("à", "ADP"), ("le", "DET")]
    assert token.nbor()._.words is None


def test_the_neighbours_decide_whether_a_token_is_fused(nlp):
    assert [word["text"] for word in nlp("Il parle des lacs.")[2]._.words] == ["de", "les"]
    assert nlp("Il voit des lacs, M. Dupont aussi.")[2]._.words is None


def test_words_that_spell_their_token_are_tokens(nlp):
    doc = nlp("Voici le lac lequel dort.")
    assert texts(doc[3:5]) == ["le", "quel"]
    assert doc._.multiword_tokens == [(3, 5, "lequel")]


def test_a_word_may_have_a_space_in_it(nlp):
    doc = nlp("Il paie 10 000 pour le pont. Elle va au port.")
    assert (doc[2].text, doc[2].pos_) == ("10 000", "NUM")
    assert len(doc[9]._.words) == 2


def test_an_entity_that_begins_inside_a_fused_token_takes_it_whole(nlp):
    assert texts(nlp("Elle habite au Havre.").ents) == ["au Havre"]


def test_addresses_and_strange_letters_stay_whole(nlp):
    items = ["https://example.org/a-b?c=1", "ada.k@example.org", "Seηor"]
    assert set(items) < set(texts(nlp(f"Voici {', '.join(items)}.")))


@given(st.lists(st.sampled_from(["au", "des", "l'", "10", "000", *".é\u0301🙂 \n\t\r\xa0"])))
def test_the_text_is_kept(nlp, parts):
    doc = nlp("".join(parts))
    assert doc.text == "".join(parts)
    assert "".join(sentence.text_with_ws for sentence in doc.sents) == doc.text


def test_it_survives_pickling_and_the_doc_survives_saving(nlp):
    doc = Doc(nlp.vocab).from_bytes(pickle.loads(pickle.dumps(nlp))("Elle va au port.").to_bytes())
    assert [word["pos"] for word in doc[2]._.words] == ["ADP", "DET"]


def test_each_of_the_n_best_has_words_of_its_own(nlp):
    doc = nlp.make_doc("Elle va au port.")
    [(best, _)] = nlp.get_pipe(nlp.pipe_names[1]).nbest(doc, 1)
    assert [word["pos"] for word in best[2]._.words] == ["ADP", "DET"]
    assert doc[2]._.words == [{"text": "à"}, {"text": "le"}]


def test_a_part_of_a_corpus_keeps_its_multiword_tokens_and_paragraphs(nlp, corpus):
    doc = next(read_docs(corpus, nlp, sentences_per_doc=20))
    start, end = list(doc.sents)[5].start, list(doc.sents)[15].start
    part = part_of(doc, start, end)
    own = [
        (a - start, b - start, text) for a, b, text in doc._.multiword_tokens if start <= a < end
    ]
    assert part._.multiword_tokens == own != []
    assert paragraph_starts(part) == [list(doc.sents)[10].start - start]


@pytest.mark.parametrize(
    ("token", "words"),
    [
        ("dámelo", ["da", "me", "lo"]),
        ("Dámelo", ["Da", "me", "lo"]),
        ("xamee", ["xami", "a"]),
        ("בעיר", ["ב", "ה_", "עיר"]),
        ("other", None),
    ],
)
def test_an_unseen_token_is_spelled_out_by_its_affixes(token, words):
    seen = [
        ("dámelo", ("da", "me", "lo")),
        ("génnee", ("génni", "a")),
        ("בבית", ("ב", "ה_", "בית")),
    ]
    assert Expansions.learn(seen).words(token) == words


class TestSplitter:
    @pytest.fixture(scope="class")
    @staticmethod
    def nlp(corpus):
        nlp = spacy.blank("fr")
        nlp.add_pipe("sentence_splitter", config={"confidence": True})
        examples = [Example(nlp.make_doc(doc.text), doc) for doc in read_docs(corpus, nlp)]
        nlp.initialize(lambda: examples)
        assert nlp.evaluate(examples)["sents_f"] == 1
        return nlp

    def test_a_line_break_is_a_space_and_a_blank_line_ends_a_sentence(self, nlp):
        doc = nlp("\nElle va\nau port. Il dort\n\nil parle.")
        assert texts(doc.sents) == ["\nElle va\nau port.", "Il dort\n\n", "il parle."]

    def test_a_full_stop_that_training_never_met_ends_a_sentence(self, nlp):
        assert len(list(nlp("Elle va au port? Il parle des lacs!").sents)) == 2

    def test_boundaries_that_are_set_stay(self, nlp):
        doc = nlp.make_doc("Elle va au port. Il parle. Il dort.")
        doc[2].is_sent_start, doc[5].is_sent_start = True, False
        assert [sentence.start for sentence in nlp(doc).sents] == [0, 2, 8]

    def test_confidence_and_explanation(self, nlp):
        doc = nlp("Elle va au port. Il dort.")
        assert all(0.9 < token._.sent_confidence <= 1 for token in doc)
        assert spacy_seqlab.explain(nlp, doc.text).tokens[5].label == "starts"

    def test_update_teaches_it_a_new_boundary(self, nlp):
        nlp = pickle.loads(pickle.dumps(nlp))
        docs = [nlp.make_doc(f"le {noun} | le {noun} dort") for noun in NOUNS]
        assert len(list(nlp(docs[0].text).sents)) == 1
        nlp.update([Example.from_dict(doc, {"sent_starts": [1, 0, 0, 1, 0, 0]}) for doc in docs])
        assert texts(nlp(docs[0].text).sents) == ["le marché |", "le marché dort"]

    def test_examples_with_no_boundaries_are_refused(self):
        nlp = spacy.blank("fr")
        nlp.add_pipe("sentence_splitter")
        with pytest.raises(SeqlabError, match="no Doc has sentence boundaries"):
            nlp.initialize(lambda: [Example.from_dict(nlp.make_doc("Il dort."), {})])
