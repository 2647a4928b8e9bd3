"""Gathering each task's figures, and filling the page with them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from spacy.language import Language
from spacy.tokens import Doc

from spacy_seqlab.evaluation.evaluate import (
    Evaluation,
    score_predictions,
    tasks_of,
    with_raw_scores,
)
from spacy_seqlab.evaluation.morphology import (
    MORPHOLOGY_TASKS,
    FeaturesTask,
    LemmaTask,
    UniversalFeaturesTask,
)
from spacy_seqlab.evaluation.raw import RAW
from spacy_seqlab.evaluation.reliability import expected_calibration_error, reliability_bins
from spacy_seqlab.evaluation.scores import Entity
from spacy_seqlab.evaluation.tables import TITLES, percent, raw_rows, score_rows
from spacy_seqlab.evaluation.tasks import ScoredTask, TagTask, judged_answers
from spacy_seqlab.explanation.readable import readable_features
from spacy_seqlab.models.sequence_model import SequenceModel
from spacy_seqlab.workflows.report.answers import ComponentAnswers, predict
from spacy_seqlab.workflows.report.excerpts import Excerpts, MistakeKind
from spacy_seqlab.workflows.report.heading import Heading
from spacy_seqlab.workflows.report.mistakes import (
    Mistake,
    commonest_confusions,
    count_confusions,
    feature_confusions,
    sort_mistakes,
)
from spacy_seqlab.workflows.report.plots import training_lines

_FEATURES, _TAG_CONFUSIONS, _FEATURE_CONFUSIONS = 5, 5, 10
# How many examples of a kind are in view, and how many there are once it is opened.
_OF_A_KIND, _OF_A_CONFUSION = (5, 200), (2, 40)


class ScoredReport(NamedTuple):
    """What one pass over a test corpus gives."""

    evaluation: Evaluation  # as from `evaluate`
    page: str
    predicted: list[Doc]


def make_report(
    nlp: Language, test: Sequence[Doc], train: Sequence[Doc], heading: Heading, note: str = ""
) -> ScoredReport:
    predicted, sources = predict(nlp, test)
    evaluation = with_raw_scores(nlp, test, score_predictions(nlp, test, predicted, train))
    excerpts = Excerpts(test, nlp.vocab.writing_system.get("direction", "ltr"))
    sections = []
    # The universal features have the mistakes of all the features, so their scores are enough.
    tasks = [task for task in tasks_of(nlp) if task != UniversalFeaturesTask()]
    for task in tasks:
        if task.name not in evaluation:
            continue
        gold, found = judged_answers(task, test, predicted)
        source, is_tags = sources.get(task, ComponentAnswers()), isinstance(task, TagTask)
        sections.append(
            {
                "title": TITLES.get(task.name, task.name),
                "is_tags": is_tags,
                "scores": evaluation[task.name]["pipeline"],
                "baseline": evaluation[task.name].get("baseline"),
                "raw": evaluation.get(RAW + task.name),
                "label_kind": "feature" if isinstance(task, FeaturesTask) else "label",
                "labels": task.by_label(gold, found),
                "confusions": None if task in MORPHOLOGY_TASKS else count_confusions(gold, found),
                "errors": _errors(task, sort_mistakes(gold, found), excerpts),
                "reliability": _reliability(source, gold, found),
                "models": [_model(name, model) for name, model in source.models.items()],
            }
        )
    detailed = {task.name for task in tasks}
    detailed |= {key for key in evaluation if key.startswith(RAW)}
    others = [score_rows(*entry) for entry in evaluation.items() if entry[0] not in detailed]
    content = {"raw": raw_rows(evaluation), "sections": sections, "others": others}
    page = _render(nlp, heading, note, tokens=sum(map(len, test)), **content)
    return ScoredReport(evaluation, page, predicted)


def empty_report(nlp: Language, heading: Heading, note: str) -> str:
    return _render(nlp, heading, note, tokens=0, raw=[], sections=[], others=[])


def _render(nlp: Language, heading: Heading, note: str, **content: Any) -> str:
    template = _environment().get_template("page.html")
    return template.render(heading=heading, note=note, components=nlp.pipe_names, **content)


def _errors(
    task: ScoredTask, kinds: dict[str, list[Mistake]], excerpts: Excerpts
) -> list[MistakeKind]:
    if not isinstance(task, TagTask):
        return [excerpts.of(kind, of, *_OF_A_KIND) for kind, of in kinds.items()]
    if isinstance(task, FeaturesTask):
        shown = feature_confusions(kinds, _FEATURE_CONFUSIONS)
    else:
        shown = commonest_confusions(kinds, _TAG_CONFUSIONS)
    errors = [excerpts.of(kind, of, *_OF_A_CONFUSION) for kind, of in shown.items()]
    listed = {mistake.gold[0] for of in shown.values() for mistake in of}
    wrong = kinds["Wrong type"] + kinds["Missed"]
    if others := [mistake for mistake in wrong if mistake.gold[0] not in listed]:
        title = "Other wrong lemmas" if isinstance(task, LemmaTask) else "Other errors"
        errors.append(excerpts.of(title, others, *_OF_A_KIND))
    return errors


def _reliability(
    source: ComponentAnswers, gold: set[Entity], found: set[Entity]
) -> dict[str, Any] | None:
    claims = [answer for answer in source.confidences if answer in found]
    if not claims:
        return None
    verdicts = [source.confidences[claim] for claim in claims], [claim in gold for claim in claims]
    return {"bins": reliability_bins(*verdicts), "error": expected_calibration_error(*verdicts)}


def _model(name: str, model: SequenceModel) -> dict[str, Any]:
    features = readable_features(model, _FEATURES)
    return {
        "name": name,
        "lines": training_lines(getattr(model, "curve_", [])),
        "features": {label: strongest for label, strongest in features.items() if strongest},
    }


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("spacy_seqlab.workflows.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(percent=percent, thousands="{:,}".format)
    return environment
