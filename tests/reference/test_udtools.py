"""Our scores on raw text are those of UD's own scorer."""

import io
import random
from itertools import pairwise

import pytest
from spacy.tokens import Doc
from spacy.vocab import Vocab
from udtools import udeval

import spacy_seqlab
from spacy_seqlab.evaluation.cutting import CuttingPair, TextCutting
from spacy_seqlab.evaluation.morphology import LemmaTask, UniversalFeaturesTask
from spacy_seqlab.evaluation.passages import passages
from spacy_seqlab.evaluation.raw import score_cuttings, score_raw_text
from spacy_seqlab.evaluation.tasks import TagTask
from spacy_seqlab.formats import read_docs
from spacy_seqlab.surface import set_multiword, set_words, surface_tokens

TASKS = [TagTask("pos"), TagTask("tag"), UniversalFeaturesTask(), LemmaTask()]
NAMES = {"tokens": "Tokens", "sentences": "Sentences", "words": "Words"}
NAMES |= {"pos": "UPOS", "tag": "XPOS", "ufeats": "UFeats", "lemma": "Lemmas"}
WITHOUT_XPOS = [name for name in NAMES if name != "tag"]
FEATURES = ["", "Case=Nom", "Case=Nom|Typo=Yes", "Typo=Yes", "Case=Acc,Nom|Number[psor]=Sing"]


def conllu(sentences):
    """A sentence is a list of tokens, and a token its text and its words. The trees are flat."""
    lines = []
    for sentence in sentences:
        n = 0
        for text, words in sentence:
            if len(words) > 1:
                lines.append(f"{n + 1}-{n + len(words)}\t{text}" + "\t_" * 8)
            for word in words:
                n += 1
                labels = [word.get(name) or "_" for name in ("lemma", "pos", "tag", "morph")]
                row = [n, word["text"], *labels, min(n - 1, 1), "dep", "_", "_"]
                lines.append("\t".join(map(str, row)))
        lines.append("")
    return "\n".join(lines) + "\n"


def their_scores(gold, found):
    return udeval.evaluate(*(udeval.load_conllu(io.StringIO(t), "", {}) for t in (gold, found)))


def assert_agree(ours, gold, found, names=NAMES):
    theirs = their_scores(gold, found)
    for name in names:
        own, other = ours[f"raw.{name}"]["pipeline"]["all"], theirs[NAMES[name]]
        counts = other.gold_total, other.system_total, other.correct
        assert (own["gold"], own["predicted"], own["correct"]) == counts, name


def cut(items, draw, chance):
    edges = [0, *(at for at in range(1, len(items)) if draw.random() < chance), len(items)]
    return [items[start:end] for start, end in pairwise(edges)]


def random_labels(draw):
    choices = {"pos": ["NOUN", "VERB"], "tag": "xy", "morph": FEATURES, "lemma": ["a", "A", ""]}
    return {name: draw.choice(values) for name, values in choices.items()}


def random_sentences(text, draw):
    tokens = []
    for token in cut(text, draw, 0.5):
        unspelled = draw.choices(["a", "b", "A", "ab"], k=draw.randint(2, 3))
        words = draw.choice([[token], [token], cut(token, draw, 0.7), unspelled])
        tokens.append((token, [{"text": word} | random_labels(draw) for word in words]))
    return cut(tokens, draw, 0.3)


def as_doc(vocab, sentences, fuse):
    rows, multiwords = [], []
    for sentence in sentences:
        first = len(rows)
        for text, words in sentence:
            fused = fuse and "".join(word["text"] for word in words) != text
            own = [words[0] | {"text": text}] if fused else words
            if len(words) > 1:
                multiwords.append((len(rows), len(rows) + len(own), text, words))
            for word in own:
                labels = word["pos"], word["tag"], word["morph"] or "_", word["lemma"]
                rows.append((word["text"], *labels, len(rows) == first))
    texts, pos, tags, morphs, lemmas, starts = map(list, zip(*rows, strict=True))
    doc = Doc(vocab, texts, pos=pos, tags=tags, morphs=morphs, lemmas=lemmas, sent_starts=starts)
    for start, end, text, words in multiwords:
        span = doc[start:end]
        if len(span) == 1:
            set_words(doc, span.start_char, span.end_char, words)
        else:
            set_multiword(doc, span.start_char, span.end_char, text)
    return doc


def test_random_cuttings_of_one_text(monkeypatch):
    monkeypatch.setattr("spacy_seqlab.evaluation.bootstrap._RESAMPLES", 1)
    draw, vocab = random.Random(0), Vocab()
    for _ in range(400):
        text = "".join(draw.choices("abA", k=draw.randint(20, 30)))
        gold, found = random_sentences(text, draw), random_sentences(text, draw)
        cuttings = (TextCutting([as_doc(vocab, own, own is found)]) for own in (gold, found))
        ours = score_cuttings(CuttingPair(*cuttings), TASKS, is_cut=True)
        assert_agree(ours, conllu(gold), conllu(found))


def test_features_and_lemmas_on_gold_words():
    draw, vocab = random.Random(0), Vocab()
    gold, found = (
        [[(word, [{"text": word} | random_labels(draw)]) for word in "ab" * 100]] for _ in range(2)
    )
    theirs = their_scores(conllu(gold), conllu(found))
    docs = [[as_doc(vocab, own, fuse=False)] for own in (gold, found)]
    for task in TASKS:
        ours = task.score(*docs, [True] * 200)["all"]["accuracy"]
        assert ours == theirs[NAMES[task.name]].f1


def word_of(token):
    labels = {"pos": token.pos_, "tag": token.tag_, "morph": str(token.morph)}
    return {"text": token.text, "lemma": token.lemma_, **labels}


def sentences_of(docs):
    sentences = []
    for doc in docs:
        for token in surface_tokens(doc):
            own = doc[token.tokens.start : token.tokens.stop]
            if own[0].is_sent_start:
                sentences.append([])
            words = own[0]._.words or list(map(word_of, own))
            sentences[-1].append((token.text, words))
    return sentences


@pytest.mark.corpora
@pytest.mark.parametrize(
    ("stem", "lang", "names"),
    [
        ("ud-english-ewt/en_ewt", "en", list(NAMES)),
        ("ud-wolof-wtb/wo_wtb", "xx", WITHOUT_XPOS),
        ("ud-russian-taiga/ru_taiga", "ru", WITHOUT_XPOS),
        ("ud-chinese-gsdsimp/zh_gsdsimp", "zh", list(NAMES)),
    ],
)
def test_real_treebanks(corpora, stem, lang, names):
    train, test = (corpora / f"{stem}-ud-{split}.conllu" for split in ("dev", "test"))
    nlp = spacy_seqlab.train(train, lang=lang, dev=test)
    gold = list(read_docs(test, nlp))
    found = conllu(sentences_of(nlp.pipe(passages(gold))))
    assert_agree(score_raw_text(nlp, gold, TASKS), test.read_text("utf-8"), found, names)
