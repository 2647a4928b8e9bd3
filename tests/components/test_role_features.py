import pytest

from spacy_seqlab.components.roles.features import Clause

WORDS = ["The", "old", "dog", "was", "fed", "in", "the", "back", "yard"]


def by_template(sequence):
    return [dict(name.split("=", 1) for name in names) for names in sequence]


@pytest.mark.parametrize(
    "tags", ["DT JJ NN VBD VBN IN DT NN NN", "DET ADJ NOUN AUX VERB ADP DET NOUN NOUN"]
)
def test_heads_prepositions_and_voice(tags):
    clause = Clause(WORDS, tags.split())
    assert [word for word, unit in zip(WORDS, clause.units, strict=True) if unit == "noun"] == [
        "dog",
        "yard",
    ]
    assert (clause.openers[2], clause.openers[8]) == ("", "in")
    rows = by_template(clause.role_features(4, range(1, 9)))
    assert [row.get("word") for row in rows] == [*WORDS[1:4], None, *WORDS[5:]]
    assert rows[3]["predicate"].endswith("passive")
    assert rows[-1]["path"] == "> noun preposition"


def test_finding_predicates_shares_no_template_with_roles():
    clause = Clause(WORDS, ["X"] * len(WORDS))
    finding = by_template(clause.predicate_features())
    labelling = by_template(clause.role_features(4, range(9)))
    assert set().union(*finding).isdisjoint(set().union(*labelling))


def test_the_names_are_those_that_saved_models_hold():
    clause = Clause(WORDS, ["DT", "JJ", "NN", "VBD", "VBN", "IN", "DT", "NN", "NN"])
    assert ";".join(list(clause.role_features(4, range(9)))[8]) == (
        "distance=> noun 4;word=yard;word near=yard > noun 0;word kind=yard > verb passive;"
        "suffix=ard > noun;tag=NN > noun 0 0;tags=> NN NN |;before=> noun back;after=> noun |;"
        "next=> noun | |;rank=> noun 0 0 verb passive True;"
        "rank form=> noun 0 0 VBN passive auxiliary;rank stem=> noun 0 0 fed True;"
        "stem=> noun fed;stem word=fed yard;follower=> noun 0 in;opener=> noun 0 in;"
        "opener rank=> noun 0 0 in verb passive;opener stem=> noun in fed;opener word=in yard;"
        "opener tag=> in NN;path=> noun preposition;"
        "path kind=> noun preposition verb passive True;path form=> NN preposition VBN passive;"
        "path stem=> noun preposition fed;path start=> noun 0 preposition verb passive;"
        "path end=> noun 0 preposition;between=> noun 0 0 0 False False"
    )
