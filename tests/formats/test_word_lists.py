import pytest
import spacy

from spacy_seqlab import SeqlabError
from spacy_seqlab.components.training.word_lists import read_word_lists
from spacy_seqlab.features.extractors.gazetteers import phrases_of

LIST = 'São Paulo \r\n\r\n \r\n"Zürich"\r\n'
PHRASES = [["São", "Paulo"], ["Zürich"]]


@pytest.fixture(scope="module")
def phrases():
    nlp = spacy.blank("xx")
    return lambda path: phrases_of(read_word_lists({"list": path}, nlp))["list"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_a_list_is_read_however_it_is_saved(phrases, save, encoding):
    assert phrases(save(LIST.encode(encoding))) == PHRASES


def test_a_guessed_encoding_is_said(phrases, save):
    with pytest.warns(UserWarning, match='read as cp1252: if "São" is misspelt'):
        assert phrases(save(LIST.encode("cp1252"))) == PHRASES


def test_an_unknown_encoding_has_a_cure_that_needs_no_option(phrases, save):
    with pytest.raises(SeqlabError, match=r"line 1: .*\nSave the list as UTF-8 text.$"):
        phrases(save("Москва".encode("cp1251")))


@pytest.mark.corpora
@pytest.mark.filterwarnings("ignore:.*not UTF-8")
def test_real_lists_keep_their_accents(phrases, corpora):
    assert ["Querétaro"] in phrases(corpora / "gazetteers/mexstates.txt")
    assert ["Réunion"] in phrases(corpora / "gazetteers/isocountries.txt")
