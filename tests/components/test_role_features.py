import pytest

from spacy_seqlab.components.roles.features import Clause

WORDS = ["The", "old", "dog", "was", "fed", "in", "the", "back", "yard"]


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
    rows = clause.role_features(4, range(1, 9))
    assert [row.get("word") for row in rows] == [*WORDS[1:4], None, *WORDS[5:]]
    assert rows[3]["predicate"].endswith("passive")
    assert rows[-1]["path"] == "> noun preposition"


def test_finding_predicates_shares_no_template_with_roles():
    clause = Clause(WORDS, ["X"] * len(WORDS))
    finding, labelling = clause.predicate_features(), clause.role_features(4, range(9))
    assert set().union(*finding).isdisjoint(set().union(*labelling))
