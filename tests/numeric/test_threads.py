import numpy as np
import pytest

from spacy_seqlab import SeqlabError
from spacy_seqlab.numeric.threads import map_shards, thread_count


def test_shards_cover_every_item_once_and_in_order():
    shards = map_shards(range, np.array([0, 0, 9, 10, 10, 12, 30, 30]), 4)
    assert len(shards) > 2
    assert [item for shard in shards for item in shard] == list(range(7))


def test_an_error_in_a_shard_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        map_shards(lambda first, last: 1 / (first - 5), np.arange(10), 1)


@pytest.mark.parametrize("value", ["0", "-1", "many"])
def test_the_cap_is_read_each_time_and_checked(value, monkeypatch):
    monkeypatch.setenv("SEQLAB_THREADS", "1")
    assert thread_count() == 1
    monkeypatch.setenv("SEQLAB_THREADS", value)
    with pytest.raises(SeqlabError, match="SEQLAB_THREADS"):
        thread_count()
