"""The few lines that end a training."""

import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path

from spacy.language import Language
from spacy.tokens import Doc

from spacy_seqlab.components.segmenter.tokenizer import Segmenter
from spacy_seqlab.evaluation.headlines import Headline
from spacy_seqlab.evaluation.raw import RAW
from spacy_seqlab.evaluation.tables import TITLES, percent
from spacy_seqlab.formats.groups import CHUNKS
from spacy_seqlab.formats.text.file import printable
from spacy_seqlab.schemes import ALL_SPANS
from spacy_seqlab.workflows.corpora import Corpus
from spacy_seqlab.workflows.train.config import could_use_embeddings
from spacy_seqlab.workflows.train.holdout import count_sentences
from spacy_seqlab.workflows.train.morphology import describe_morphology
from spacy_seqlab.workflows.train.segmentation import SPLITTER

_LABELS_SHOWN, _WEAKEST = 8, 3
_ENGLISH_EMBEDDINGS = "FacebookAI/roberta-base"
_OTHER_EMBEDDINGS = "google-bert/bert-base-multilingual-cased"
# A label that occurs less often has a score that says little.
_FEWEST_ANSWERS = 5
# Span groups of a corpus, and the task that learns each.
_TASKS_BY_GROUP = {CHUNKS: "chunks", "predicates": "roles", "acts": "dialogue"}


def summary(
    nlp: Language,
    corpus: Corpus,
    headlines: dict[str, Headline],
    basis: str,
    output: Path | None,
    choices: Sequence[str] = (),
) -> str:
    """`basis` says what the scores were measured on, or why there are none."""
    lines = [f"Learned from {describe(corpus.docs)} in {corpus.path}:", *_learned(nlp, corpus)]
    lines += [*choices, basis, *_scores(headlines)]
    if could_use_embeddings(nlp.config):
        model = _ENGLISH_EMBEDDINGS if nlp.lang == "en" else _OTHER_EMBEDDINGS
        lines.append(f"To do better on words that the file lacks, add --embeddings {model}")
    if output:
        folder = shlex.quote(str(output))
        lines.append(f"The pipeline is in {output}, and its report in {output / 'report.html'}")
        lines.append(f"Next: seqlab tag {folder} your-text.txt")
    return "\n".join(map(printable, lines))


def describe(docs: Sequence[Doc]) -> str:
    count = count_sentences(docs)
    return f"{count:,} sentence{'s' * (count != 1)} ({sum(map(len, docs)):,} tokens)"


def _learned(nlp: Language, corpus: Corpus) -> Iterator[str]:
    if isinstance(nlp.tokenizer, Segmenter):
        yield "  segmenter: where words begin and end"
    for name, component in nlp.pipeline:
        if name == SPLITTER:
            yield f"  {name}: where sentences begin and end"
        elif labels := list(getattr(component, "labels", ())):
            shown = ", ".join(labels[:_LABELS_SHOWN]) + ", ..." * (len(labels) > _LABELS_SHOWN)
            yield f"  {name}: {len(labels):,} label{'s' * (len(labels) > 1)} ({shown})"
    yield from describe_morphology(nlp, corpus.docs)
    used = {str(value) for name in nlp.pipe_names for value in nlp.get_pipe_config(name).values()}
    for key, task in _TASKS_BY_GROUP.items():
        # Chunks may be the corpus's entities too.
        if key not in used and any(_only_in_group(doc, key) for doc in corpus.docs):
            yield f"  Not learned: the file's {key}. For those, add --task {task}"
    if (
        ALL_SPANS not in used
        and nlp.pipe_names
        and any(_only_in_group(d, ALL_SPANS) for d in corpus.docs)
    ):
        yield "  Not learned: the spans inside others. Those need crf_ner, as with no --config"


def _only_in_group(doc: Doc, key: str) -> bool:
    return len(doc.spans.get(key, ())) not in (0, len(doc.ents))


def _scores(headlines: dict[str, Headline]) -> Iterator[str]:
    """Those on raw text lead, each with its score on gold tokens."""
    raw = {key.removeprefix(RAW): line for key, line in headlines.items() if key.startswith(RAW)}
    others = {key: line for key, line in headlines.items() if key.removeprefix(RAW) not in raw}
    # Words say all that tokens would.
    raw.pop("tokens", None)
    for task, headline in (raw | others).items():
        score, low, high = map(percent, headline.interval)
        line = f"  {TITLES.get(task, task)}: {headline.measure} {score}"
        line += f"{' on raw text' * (task in raw)} (95% interval {low} to {high})"
        if task in raw and task in headlines and task != "words":
            own = headlines[task]
            line += f"; {own.measure} {percent(own.interval.score)} on gold tokens"
        elif raw and task not in raw and task != "words":
            line += ", on gold tokens"
        yield line
        yield from _weakest(headline)
    if not raw and headlines.keys() - {"words"}:
        yield "  That is on the corpus's own tokens. Expect less on raw text."


def _weakest(headline: Headline) -> Iterator[str]:
    labels = {name: label for name, label in headline.labels.items() if label["gold"]}
    common = [name for name in labels if labels[name]["gold"] >= _FEWEST_ANSWERS] or list(labels)
    weakest = sorted(common, key=lambda name: labels[name]["f1"])[:_WEAKEST]
    shown = [f"{name} {percent(labels[name]['f1'])}" for name in weakest if labels[name]["f1"] < 1]
    if shown and len(labels) > 1:
        yield f"    weakest labels, by F1: {', '.join(shown)}"
