import pickle

import pytest
import spacy
from spacy.training import Example

from spacy_seqlab import SeqlabError
from spacy_seqlab.components.training.word_lists import read_clusters
from spacy_seqlab.features.extractors.clusters import Clusters

BROWN = "00001\tcat\t9\n00001\tdog\t8\n00000\tyak\t1\n11110\tred\t7\n11110\ttan\n11111\tblue\t2\n"
PLAIN = "cat\t17\ndog\t17\nyak\t17\nred\t1\ntan\t1\nblue\t1\n"
SEEN = {"cat": "N", "dog": "N", "red": "J", "tan": "J"}


@pytest.fixture
def file(tmp_path):
    return tmp_path / "paths.txt"


def examples(nlp, tags=SEEN):
    return [Example.from_dict(nlp.make_doc(word), {"tags": [tag]}) for word, tag in tags.items()]


def trained(clusters, tags=SEEN, factory="crf_tagger"):
    nlp = spacy.blank("en")
    nlp.add_pipe(factory)
    nlp.config["initialize"]["components"][factory] = {"clusters": clusters and str(clusters)}
    nlp.initialize(lambda: examples(nlp, tags))
    return nlp


def unseen_tags(nlp):
    return [nlp(word)[0].tag_ for word in ["yak", "blue", "Yak", "Blue"]]


@pytest.mark.parametrize("text", [BROWN, PLAIN, BROWN.replace("\t", " ")])
def test_clusters_label_unseen_words(file, text):
    file.write_text(text)
    assert unseen_tags(trained(file)) == ["N", "J", "N", "J"] != unseen_tags(trained(None))


def test_the_model_needs_no_file(file, tmp_path):
    file.write_text(BROWN)
    nlp = trained(file)
    file.unlink()
    nlp.to_disk(tmp_path / "model")
    for copy in [spacy.load(tmp_path / "model"), pickle.loads(pickle.dumps(nlp))]:
        assert unseen_tags(copy) == ["N", "J", "N", "J"]
        copy.update(examples(copy, SEEN | {"ran": "V"}))
        assert unseen_tags(copy) == ["N", "J", "N", "J"]


def test_only_bit_paths_have_prefixes():
    paths = Clusters(prefixes=[2]).with_clusters({"us": "0110", "US": "111"})
    assert paths.describe("Us") == ["cluster=0110", "cluster2=01"]
    assert paths.describe("US") == ["cluster=111", "cluster2=11"]
    assert paths.describe("we") == ["cluster=(none)"]
    assert paths.with_clusters({"us": "101", "we": "102"}).describe("us") == ["cluster=101"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BROWN + "012\tcow\t1", 'line 7: "012" is not a path'),
        (BROWN + "01\tcow\tmany", 'line 7: "many" is not a count'),
        (BROWN + "\n01", "line 8: the line has 1 column"),
        (BROWN + "01\t\t3", "line 7: a column is empty"),
        (PLAIN + "cow\t1\t2", "line 7: the line has 3 columns"),
        (PLAIN + "cat\t2", 'line 7: the word "cat" is already in the cluster "17"'),
        ("\n", "there are no clusters"),
    ],
)
def test_bad_files(file, text, message):
    file.write_text(text)
    with pytest.raises(SeqlabError, match=f"paths.txt.*{message}"):
        read_clusters(file, "en")


def test_clusters_that_cannot_be_used(file):
    with pytest.raises(SeqlabError, match="there is no file"):
        trained(file)
    file.write_text("01\tgato\n")
    with pytest.raises(SeqlabError, match="no Clusters extractor"):
        trained(file, factory="hmm_tagger")
    with pytest.warns(UserWarning, match="no word of the training text has a cluster"):
        trained(file)
