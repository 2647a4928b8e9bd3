from spacy_seqlab.numeric import memo


def test_a_value_is_worked_out_once_until_the_memo_is_full(monkeypatch):
    monkeypatch.setattr(memo, "_MOST_KEPT", 3)
    squares, asked = memo.Memo(), []

    def values(*keys):
        return squares.values(
            keys, lambda new: [asked.append(keys[i]) or keys[i] ** 2 for i in new]
        )

    assert values(2, 3) == [4, 9]
    assert values(4, 3, 5) == [16, 9, 25]
    assert values(3) == [9]
    assert asked == [2, 3, 4, 5, 3]
