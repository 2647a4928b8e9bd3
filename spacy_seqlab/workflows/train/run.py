"""Which data trains, calibrates and scores a pipeline, given the files that a user has."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from spacy.language import Language
from spacy.tokens import Doc
from thinc.api import Config

from spacy_seqlab.components.task import NoLabelsError
from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.evaluation.headlines import Headline, headlines
from spacy_seqlab.evaluation.morphology import spacy_scores
from spacy_seqlab.workflows.calibrate import calibrate, components_of
from spacy_seqlab.workflows.configs import build
from spacy_seqlab.workflows.corpora import Corpus
from spacy_seqlab.workflows.report import Heading, empty_report, heading_of, make_report
from spacy_seqlab.workflows.train.config import stop_after
from spacy_seqlab.workflows.train.fitting import Fit, fit, needs_loop, tuned
from spacy_seqlab.workflows.train.holdout import (
    FEWEST_SENTENCES,
    MOST_SEEN,
    Split,
    hold_out,
    share_seen,
)
from spacy_seqlab.workflows.train.second_pass import Gain, choose_second_pass, describe_gains
from spacy_seqlab.workflows.train.summary import describe

# The share of a dev or test file that may stand in the training file too, unremarked.
_SOME_SEEN = 0.1
_ADVICE = "Label more, or give other labelled sentences with --test."


class Assessment(NamedTuple):
    """How good a pipeline is."""

    basis: str  # what it was scored on, or why it was not
    scores: dict[str, Any]
    headlines: dict[str, Headline]
    page: str
    choices: Sequence[str] = ()  # what held-out data turned on, as lines of the summary


def train_and_score(
    config: Config,
    corpus: Corpus,
    dev: Corpus | None,
    test: Corpus | None,
    tune: bool,
    seed: int,
    scratch: Path,
) -> tuple[Language, Assessment]:
    """The pipeline always learns all of `corpus`, and is never scored on what it learned."""
    dev, test = (_unless_learned(other, corpus) for other in (dev, test))
    split = None if dev else hold_out(corpus.docs, corpus.has_documents, seed)
    if tune and (dev or split):
        config = tuned(config, split.rest if split else corpus.docs, dev.docs if dev else None)
    elif tune:
        _say("Not tuned: the corpus is too small for cross-validation.")
    chooses = _chooses_by_dev(config, corpus)

    trial, gains = _try_out(config, split, chooses, scratch) if split else (None, {})
    if trial and trial.steps:
        config = config.copy()
        stop_after(config, trial.steps + 1)
    _say(f"Training on all of {corpus.path}")
    # With no dev file, a model that stops by one takes the part that it was tried on.
    watched = dev.docs if dev else (split.held_out if split else corpus.docs) if chooses else None
    nlp = fit(config, corpus.docs, watched, scratch).nlp
    if dev:
        gains = choose_second_pass(nlp, dev.docs)
        calibrate(nlp, dev.docs, _not_calibrated)
    elif trial:
        final = components_of(nlp)
        for name, component in components_of(trial.nlp).items():
            final[name].set_calibration(component.trained().calibration)
        for name, gain in gains.items():
            final[name].second_pass = gain.strength
    choices = describe_gains(gains, dev.path.name if dev else "the held-out part")

    if scored := test or dev:
        basis = f"Scored on {describe(scored.docs)} in {scored.path}"
        settings = nlp.config.interpolate()["initialize"]["components"].values()
        chose = tune or chooses or gains or any(own.get("unlabelled") for own in settings)
        if chose and not test:
            basis += ", which also chose the settings, so expect a little less"
        if (seen := share_seen(scored.docs, corpus.docs)) > _SOME_SEEN:
            basis += f". {seen:.0%} of that is in the training data too"
        heading = heading_of(scored.docs, corpus.docs, files=(scored.path, corpus.path))
        assessment = _score(nlp, scored.docs, corpus.docs, scored.path.name, basis, heading)
        return nlp, assessment._replace(choices=choices)
    if split and trial:
        basis = f"Scored on {describe(split.held_out)} held out from a first training on the rest"
        if chooses or gains:
            chosen = "the settings" if gains else "when to stop"
            basis += f", which also chose {chosen}, so expect a little less"
        title = f"A held-out part of {corpus.path.name}"
        heading = heading_of(split.held_out, split.rest, held_out=True)
        assessment = _score(trial.nlp, split.held_out, split.rest, title, basis, heading)
        return nlp, assessment._replace(choices=choices)
    reason = f"it has fewer than {FEWEST_SENTENCES} different sentences"
    reason = "nearly all its labels stand in one place" if split else reason
    reason = f"the corpus is too small to hold out a part: {reason}. {_ADVICE}"
    return nlp, _no_score(nlp, reason, heading_of([], corpus.docs))


def _unless_learned(other: Corpus | None, corpus: Corpus) -> Corpus | None:
    if other and (seen := share_seen(other.docs, corpus.docs)) > MOST_SEEN:
        _say(f"Warning: {other.path} is not used, since {seen:.0%} of it is the training data.")
        return None
    return other


def _chooses_by_dev(config: Config, corpus: Corpus) -> bool:
    """Whether training needs dev data to tell it when to stop."""
    nlp = build(config, corpus.docs[0].vocab)
    models = (nlp.get_pipe_config(name).get("model", {}) for name in nlp.pipe_names)
    return needs_loop(nlp, config) or any(model.get("patience") for model in models)


def _try_out(
    config: Config, split: Split, needs_dev: bool, scratch: Path
) -> tuple[Fit | None, dict[str, Gain]]:
    """Train without the held-out part, then try a second pass and calibrate on it."""
    _say(f"Holding out {describe(split.held_out)}, and training on the rest")
    config = config.copy()
    if folder := config.get("paths", {}).get("checkpoints"):
        config["paths"]["checkpoints"] = str(Path(folder, "held-out"))
    try:
        trial = fit(config, split.rest, split.held_out if needs_dev else None, scratch)
    except NoLabelsError:
        return None, {}
    gains = choose_second_pass(trial.nlp, split.held_out)
    calibrate(trial.nlp, split.held_out, _not_calibrated)
    return trial, gains


def _score(
    nlp: Language,
    test: Sequence[Doc],
    train: Sequence[Doc],
    title: str,
    basis: str,
    heading: Heading,
) -> Assessment:
    try:
        report = make_report(nlp, test, train, heading, f"{basis}.")
    except SeqlabError as error:
        return _no_score(nlp, f"{title}: {error}", heading)
    found = headlines(nlp, test, report.predicted, report.evaluation)
    if not found:
        return _no_score(
            nlp, f"{title} has none of the labels that were learned. {_ADVICE}", heading
        )
    scores = {
        task: report.evaluation[task] | {"interval": line.interval[1:], "measured_on": basis}
        for task, line in found.items()
    }
    return Assessment(f"{basis}:", scores | spacy_scores(scores), found, report.page)


def _no_score(nlp: Language, reason: str, heading: Heading) -> Assessment:
    return Assessment(f"No score: {reason}", {}, {}, empty_report(nlp, heading, reason))


def _not_calibrated(reason: str) -> None:
    _say(f"Not calibrated: {reason}")


def _say(message: str) -> None:
    print(message, file=sys.stderr)
