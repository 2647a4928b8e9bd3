from collections import Counter
from itertools import product

import numpy as np
import pytest
import spacy

from spacy_seqlab import Brill, MostFrequentTag, SeqlabError
from spacy_seqlab.formats import read_docs
from spacy_seqlab.models.brill import learning
from spacy_seqlab.models.brill.learning import best_rules
from spacy_seqlab.models.brill.rules import Rules
from spacy_seqlab.models.brill.templates import TAG, VALUE, WORD, read_templates
from spacy_seqlab.models.brill.text import EDGE, PaddedText
from spacy_seqlab.numeric.arrays import bounds_of
from spacy_seqlab.storage import pack

WORDS = [["the", "run"], ["we", "run"], ["they", "run"]] * 20
TAGS = [["DET", "NOUN"], ["PRON", "VERB"], ["PRON", "VERB"]] * 20


def naive_rules(labels, words, gold, templates, min_gain):
    """Scores every rule afresh at each step, on lists. It changes `labels`."""

    def contexts(sentence, token, template):
        views = labels[sentence], words[sentence]
        inside = range(len(words[sentence]))
        return product(*(
            {views[view][at] if at in inside else EDGE for at in range(token + a, token + b + 1)}
            for view, a, b, _ in template
        ))  # fmt: skip

    places = [(s, t) for s, sentence in enumerate(words) for t in range(len(sentence))]
    while True:
        gains = Counter()
        for (s, t), (number, template) in product(places, enumerate(templates)):
            for values, new in product(contexts(s, t, template), range(3)):
                gains[number, new, values] += (gold[s][t] == new) - (gold[s][t] == labels[s][t])
        number, new, values = best = min(gains, key=lambda rule: (-gains[rule], rule))
        if gains[best] < min_gain:
            return
        for s, t in [(s, t) for s, t in places if values in contexts(s, t, templates[number])]:
            labels[s][t] = new
        pairs = zip(templates[number], values, strict=True)
        yield [[*condition[:VALUE], value] for condition, value in pairs], new


@pytest.mark.parametrize("seed", range(6))
def test_the_indexed_learner_and_tagger_agree_with_naive_ones(seed, monkeypatch):
    monkeypatch.setattr(learning, "_AT_ONCE", 64)  # so that the tables have to grow
    random, min_gain = np.random.default_rng(seed), 1 + seed % 2
    lengths = random.integers(0, 8, 30)
    labels, words, gold = (
        [random.integers(low, 3, n).tolist() for n in lengths] for low in (0, -1, -1)
    )
    shapes = ["tag[-1]", "tag[1..3]", "word[-2..1]", "word[0] tag[-2..-1] tag[1..2]", "word[2]"]
    templates = read_templates(shapes)

    def flat(lists):
        return [item for sentence in lists for item in sentence]

    text, fresh = (PaddedText(flat(labels), flat(words), bounds_of(words), 3, 3) for _ in range(2))
    found = list(best_rules(text, flat(gold), templates, min_gain))
    expected = list(naive_rules(labels, words, gold, templates.tolist(), min_gain))
    assert len(expected) > 3
    assert [(conditions.tolist(), label) for conditions, label in found] == expected
    fresh.apply(*Rules.of(found))
    assert fresh.labels.tolist() == flat(labels)


def test_a_rule_corrects_the_start_and_reads_as_a_sentence():
    model = Brill().fit(WORDS, TAGS)
    assert model.rules_ == ["Change VERB to NOUN when the tag before is DET"]
    assert model.predict([*WORDS[:2], ["the"], ["run"]]) == [*TAGS[:2], ["DET"], ["VERB"]]


@pytest.mark.parametrize(
    ("template", "clause"),
    [
        ("word[-1] word[0]", 'the word before is "the" and the word is "run"'),
        ("tag[-3..-1]", "one of the 3 tags before is DET"),
        ("word[-1..1]", 'one of the words at -1 to +1 is "the"'),
        ("tag[-1] word[2]", "the tag before is DET and the word 2 after is outside the sentence"),
    ],
)
def test_templates_shape_the_rules(template, clause):
    model = Brill.from_bytes(Brill([template]).fit(WORDS, TAGS).to_bytes())
    assert model.rules_ == [f"Change VERB to NOUN when {clause}"]


def test_rules_are_learned_for_unknown_words():
    words = [["Dr", f"name{n}", "is", "is"] for n in range(30)]
    model = Brill(["word[0]"], guess=False).fit(words, [["T", "NAME", "V", "V"]] * 30)
    assert model.rules_ == ["Change V to NAME when the word is unknown"]
    assert model.predict_single(["Zed", "is"]) == ["NAME", "V"]


@pytest.mark.parametrize(
    ("settings", "n_rules"), [({"max_rules": 0}, 0), ({"min_gain": 21}, 0), ({"min_gain": 20}, 1)]
)
def test_learning_stops_where_it_is_told(settings, n_rules):
    assert len(Brill(**settings).fit(WORDS, TAGS).rules_) == n_rules


@pytest.mark.parametrize(
    "templates", ["tag[1]", [], [""], [3], ["pos[1]"], ["tag[2..1]"], ["tag[10]"], ["tag[1] " * 4]]
)
def test_a_bad_template_is_refused(templates):
    with pytest.raises(SeqlabError, match=r"Brill has (the )?template"):
        Brill(templates).fit(WORDS, TAGS)


@pytest.mark.parametrize(
    ("part", "condition"), [(0, [TAG, 0, 0, EDGE]), (1, [WORD, 0, 0, 99]), (1, [TAG, -99, 0, 0])]
)
def test_a_saved_rule_that_is_out_of_range_is_refused(part, condition):
    saved = Brill().fit(WORDS, TAGS).to_state()
    saved["learned"]["rules"]["conditions"][0, part] = condition
    with pytest.raises(SeqlabError, match="a rule is out of range"):
        Brill.from_bytes(pack(saved))


@pytest.mark.corpora
def test_accuracy_on_ewt(corpora):
    def read(split):
        path = corpora / f"ud-english-ewt/en_ewt-ud-{split}.conllu"
        sents = [sent for doc in read_docs(path, spacy.blank("en")) for sent in doc.sents]
        return [[t.text for t in s] for s in sents], [[t.pos_ for t in s] for s in sents]

    train, test = read("train"), read("test")
    assert round(MostFrequentTag().fit(*train).score(*test), 3) == 0.862
    assert Brill().fit(*train).score(*test) >= 0.91
