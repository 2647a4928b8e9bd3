import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import v_measure_score

from spacy_seqlab import SeqlabError, many_to_one_accuracy, v_measure


@given(st.lists(st.tuples(st.sampled_from("NVD"), st.integers(0, 4)), min_size=1))
def test_v_measure_is_scikit_learns(pairs):
    gold, induced = zip(*pairs, strict=True)
    ours = v_measure([gold[:2], gold[2:]], [induced[:2], induced[2:]])
    assert ours == pytest.approx(v_measure_score(gold, induced), abs=1e-9)


def test_several_states_may_stand_for_one_label():
    gold = [["N", "N", "V"], ["N", "V", "V", None, ""]]
    induced = [["0", "1", "2"], ["2", "2", "2", "0", "0"]]
    assert many_to_one_accuracy(gold, induced) == 5 / 6


@pytest.mark.parametrize("score", [many_to_one_accuracy, v_measure])
@pytest.mark.parametrize(
    ("gold", "induced", "message"),
    [
        ([["N"]], [], "1 sequences and induced has 0"),
        ([["N"]], [["0", "1"]], "Sequence 0 has 1 gold labels and 2"),
        (["NN"], ["01"], "not a list of tokens"),
        ([[None]], [["0"]], "no labels to score"),
    ],
)
def test_bad_input(score, gold, induced, message):
    with pytest.raises(SeqlabError, match=message):
        score(gold, induced)
