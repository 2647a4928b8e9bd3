import pytest

from spacy_seqlab.files import write_whole


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path):
    path = tmp_path / "new" / "model"
    with write_whole(path) as stream:
        stream.write(b"old")
    with pytest.raises(TypeError), write_whole(path) as stream:
        stream.writelines([b"half", None])
    assert path.read_bytes() == b"old"
    assert list(path.parent.iterdir()) == [path]
