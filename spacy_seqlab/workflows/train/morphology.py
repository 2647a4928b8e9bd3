"""What a training made of a treebank's features and lemmas, for its summary."""

from collections.abc import Iterator, Sequence

from spacy.language import Language
from spacy.tokens import Doc

from spacy_seqlab.components.fitted import FittedComponent
from spacy_seqlab.components.morphology.writer import AnalysisWriter
from spacy_seqlab.workflows.train.config import has_attribute, has_tags

_COLUMNS = {"pos": "UPOS", "tag": "XPOS", "morph": "features", "lemma": "lemmas"}
_HOW_TO_LEARN = "For those, use --config morphology"


def describe_morphology(nlp: Language, docs: Sequence[Doc]) -> Iterator[str]:
    """The columns that the pipeline learned, and why it lacks the others."""
    present = {name for name in _COLUMNS if has_attribute(docs, name.upper())}
    pipes = (pipe for _, pipe in nlp.pipeline if isinstance(pipe, FittedComponent))
    writers = (pipe.trained().writer for pipe in pipes)
    writer = next((own for own in writers if isinstance(own, AnalysisWriter)), None)
    if writer is None:
        assigned = {own for name in nlp.pipe_names for own in nlp.get_pipe_meta(name).assigns}
        if left := {name for name in present - {"pos", "tag"} if f"token.{name}" not in assigned}:
            cure = _HOW_TO_LEARN if has_tags(docs) else "They need tags beside them"
            yield f"  Not learned: the file's {_listed(left)}. {cure}"
        return
    learned = {*writer.fields, *["lemma"] * bool(writer.lemmatizer)}
    tag_is_upos = all(token.tag_ == token.pos_ for doc in docs for token in doc if token.tag)
    if tag_is_upos:
        present, learned = present - {"tag"}, learned - {"tag"}
    yield f"  Each word gets its {_listed(learned)}"
    if absent := _COLUMNS.keys() - present:
        yield f"  Not learned, since none were read from the file: {_listed(absent)}"
    if scarce := present - learned:
        yield f"  Not learned, since most words lack them: {_listed(scarce)}"


def _listed(names: set[str]) -> str:
    *others, last = (title for name, title in _COLUMNS.items() if name in names)
    return f"{', '.join(others)} and {last}" if others else last
