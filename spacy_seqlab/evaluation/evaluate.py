"""Scoring a pipeline on a corpus's own tokens, beside the baseline, and on its raw text."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc

from spacy_seqlab.annotations.corpus import TAGS, given_to, without_labels
from spacy_seqlab.errors import require
from spacy_seqlab.evaluation.morphology import BLANK, MORPHOLOGY_TASKS, LemmaTask
from spacy_seqlab.evaluation.raw import score_raw_text
from spacy_seqlab.evaluation.structures import SENTENCE_TAGGER, score_structures
from spacy_seqlab.evaluation.tasks import EntityTask, ScoredTask, TagTask

# By task, then by system ("pipeline" or "baseline"): mostly a TagScores or an EntityScores.
# A task on raw text has its "interval" and no baseline.
Evaluation = dict[str, dict[str, Any]]


def evaluate(nlp: Language, test: Sequence[Doc], train: Sequence[Doc]) -> Evaluation:
    """Score whatever `test` is labelled with and `nlp` predicts."""
    given = given_to(nlp)
    predicted = list(nlp.pipe(without_labels(doc, nlp.vocab, given) for doc in test))
    return with_raw_scores(nlp, test, score_predictions(nlp, test, predicted, train))


def with_raw_scores(nlp: Language, test: Sequence[Doc], evaluation: Evaluation) -> Evaluation:
    """Add the scores of the same tasks on raw text, where `test` has its text."""
    tasks = [task for task in tasks_of(nlp) if task.name in evaluation]
    return evaluation | score_raw_text(nlp, test, tasks)


def score_predictions(
    nlp: Language, test: Sequence[Doc], predicted: Sequence[Doc], train: Sequence[Doc]
) -> Evaluation:
    """The scores on the corpus's own tokens, from the Docs that `nlp` has made of those."""
    require(
        list(map(len, predicted)) == list(map(len, test)),
        "The pipeline merges or splits tokens, so its labels do not line up with the corpus's. "
        "Disable the component that does so.",
    )
    offered = [task for task in tasks_of(nlp) if task.is_in(predicted)]
    labelled = [task for task in tasks_of(nlp) if task.is_in(test)]
    shared = [task for task in offered if task in labelled]
    evaluation = score_structures(nlp, test, predicted, train)
    require(
        shared or evaluation,
        f"Nothing to score: the pipeline predicts {_names(offered)}, and the test corpus has "
        f"{_names(labelled)}. Use a test corpus labelled like the training corpus.",
    )

    train_words, test_words = words_of(train), words_of(test)
    known = are_known(test_words, train_words)
    for task in shared:
        evaluation[task.name] = {"pipeline": task.score(test, predicted, known)}
        if task.is_in(train):
            guess = _usual_lemmas if isinstance(task, LemmaTask) else most_frequent_labels
            guesses = guess(train_words, task.labels(train), test_words)
            evaluation[task.name]["baseline"] = task.score_labels(test, guesses, known)
    return evaluation


def words_of(docs: Iterable[Doc]) -> list[str]:
    return [token.text for doc in docs for token in doc]


def are_known(words: Iterable[str], train_words: Iterable[str]) -> list[bool]:
    """Whether each word occurs in training, spelled and capitalised the same."""
    seen = set(train_words)
    return [word in seen for word in words]


def tasks_of(nlp: Language) -> list[ScoredTask]:
    """The labels of tokens and spans that `nlp` may predict. What it is given is no task."""
    configs = map(nlp.get_pipe_config, nlp.pipe_names)
    spans_keys = {
        config["spans_key"]
        for config in configs
        if config.get("spans_key") and config.get("factory") != SENTENCE_TAGGER
    }
    tags = [] if TAGS in given_to(nlp) else [TagTask("tag"), TagTask("pos"), *MORPHOLOGY_TASKS]
    return [*tags, *map(EntityTask, [None, *sorted(spans_keys)])]


def _names(tasks: Iterable[ScoredTask]) -> str:
    return ", ".join(task.name for task in tasks) or "no labels"


def most_frequent_labels(
    train_words: Iterable[str], train_labels: Iterable[str], words: Iterable[str]
) -> list[str]:
    """Label `words`. An unknown word takes the commonest label of all, and a tie the first seen."""
    by_word: defaultdict[str, Counter[str]] = defaultdict(Counter)
    overall: Counter[str] = Counter()
    for word, label in zip(train_words, train_labels, strict=True):
        if label:
            by_word[word][label] += 1
            overall[label] += 1
    usual = {word: counts.most_common(1)[0][0] for word, counts in by_word.items()}
    commonest = max(overall, key=overall.__getitem__, default="")
    return [usual.get(word, commonest) for word in words]


def _usual_lemmas(
    train_words: Sequence[str], train_lemmas: Sequence[str], words: Sequence[str]
) -> list[str]:
    """A word that had no lemma in training is its own."""
    lemmas = ["" if lemma == BLANK else lemma for lemma in train_lemmas]
    seen = {word for word, lemma in zip(train_words, lemmas, strict=True) if lemma}
    guesses = most_frequent_labels(train_words, lemmas, words)
    return [guess if word in seen else word for word, guess in zip(words, guesses, strict=True)]
