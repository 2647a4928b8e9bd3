"""UDPipe 1's tagger, with its default settings. It uses one thread."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from ufal.udpipe import InputFormat, Model, ProcessingError, Sentence, Sentences, Trainer

# A word's lemma, universal part of speech and features.
Columns = tuple[str, str, str]


def read(treebank: str) -> Any:
    """The sentences of a CoNLL-U text."""
    reader, sentences, error = InputFormat.newConlluInputFormat(), Sentences(), ProcessingError()
    reader.setText(treebank)
    while reader.nextSentence(sentence := Sentence(), error):
        sentences.push_back(sentence)
    _raise_if(error)
    return sentences


def train(sentences: Any) -> bytes:
    error, parts = ProcessingError(), (Trainer.NONE, Trainer.DEFAULT, Trainer.NONE)
    model = Trainer.train("morphodita_parsito", sentences, Sentences(), *parts, error)
    _raise_if(error)
    return bytes(model)


def tagging(saved: Path, treebank: str) -> Callable[[], list[Any]]:
    """Loads the model and the bare words. The call returned tags them."""
    model, sentences = Model.load(str(saved)), []
    gold = read(treebank)
    for labelled in gold:
        sentences.append(Sentence())
        for word in _words(labelled):
            sentences[-1].addWord(word.form)

    def tag() -> list[Any]:
        for sentence in sentences:
            model.tag(sentence, Model.DEFAULT)
        return sentences

    return tag


def columns(sentences: list[Any]) -> list[Columns]:
    return [(word.lemma, word.upostag, word.feats) for own in sentences for word in _words(own)]


def _words(sentence: Any) -> list[Any]:
    """Without the root, which comes first."""
    return list(sentence.words)[1:]


def _raise_if(error: Any) -> None:
    if error.occurred():
        raise RuntimeError(f"UDPipe: {error.message}")
