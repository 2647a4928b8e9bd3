"""Tuning the components of a config, and writing the result back into its text."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from spacy.language import Language
from spacy.tokens import Doc
from thinc.api import Config

from spacy_seqlab.annotations.tag_codec import TagCodec
from spacy_seqlab.components.morphology.codec import AnalysisCodec
from spacy_seqlab.errors import require
from spacy_seqlab.evaluation.tables import markdown_table
from spacy_seqlab.workflows.cross_validation import (
    cross_validations,
    untrained_components,
)
from spacy_seqlab.workflows.tune.search import Setting, grid, own_setting, search


@dataclass
class Tuning:
    """The settings that were tried for one component, and their scores."""

    component: str
    measure: str
    settings: list[Setting]  # the config's own first, so that it wins a tie
    scores: list[float]

    @property
    def best(self) -> Setting:
        return self.settings[self.scores.index(max(self.scores))]

    def table(self) -> str:
        rows = [[self.component, *self.best, self.measure]]
        for setting, score in sorted(
            zip(self.settings, self.scores, strict=True), key=lambda pair: -pair[1]
        ):
            marks = {"best": self.best, "config": self.settings[0]}
            note = ", ".join(mark for mark, marked in marks.items() if marked is setting)
            rows.append([note, *(f"{value:g}" for value in setting.values()), f"{100 * score:.2f}"])
        return markdown_table(rows)


def listed_values(options: Mapping[str, str]) -> dict[str, list[float]]:
    """The numbers of each option that is given, from a list with commas."""
    values = {}
    for name, listed in options.items():
        if listed:
            try:
                values[name] = [float(item) for item in listed.split(",")]
            except ValueError:
                values[name] = [math.nan]
            require(
                all(0 <= value < math.inf for value in values[name]),
                f"--{name.replace('_', '-')} is {listed!r}. "
                "Give numbers of 0 or more with commas between them, as in 0,0.5,2.",
            )
    return values


def tunable(nlp: Language, component: str = "") -> list[str]:
    """The components whose models have a penalty, or only the one that is named."""
    pipes = untrained_components(nlp)
    require(
        component in ("", *pipes),
        f"--component is {component!r}, which is not a component of spacy-seqlab that this "
        f"config trains. It has: {', '.join(pipes) or 'none'}.",
    )
    return [
        name
        for name, pipe in pipes.items()
        if component in ("", name) and own_setting(pipe.model, pipe.task)
    ]


def tune(
    nlp: Language,
    names: Sequence[str],
    train: Sequence[Doc],
    dev: Sequence[Doc] | None,
    folds: int,
    values: Mapping[str, Sequence[float]],
) -> list[Tuning]:
    tunings = []
    for validation in cross_validations(nlp, names, train):
        settings = grid(own_setting(validation.template, validation.task), values)
        scores = search(validation, settings, dev, folds)
        measure = (
            "Accuracy" if isinstance(validation.task.codec, TagCodec | AnalysisCodec) else "F1"
        )
        tunings.append(Tuning(validation.name, measure, settings, scores))
    return tunings


def with_best(text: str, tuning: Tuning, nlp: Language) -> str:
    """A config's text with the best setting. Comments stay if the model has its own section."""
    name = tuning.component
    changed = {key: new for key, new in tuning.best.items() if new != tuning.settings[0][key]}
    if not changed:
        return text
    header = rf"^\[components\.{re.escape(name)}\.model\][ \t]*\n"
    section = re.search(rf"{header}(.*?)\s*(?=^\[|\Z)", text, re.M | re.S)
    if section is None:
        config = Config().from_str(text, interpolate=False)
        config["components"][name]["model"] = nlp.get_pipe_config(name)["model"] | changed
        return f"{config.to_str(interpolate=False)}\n"
    body = section[1]
    for key, value in changed.items():
        body, found = re.subn(rf"^{key}[ \t]*[=:].*", f"{key} = {value}", body, flags=re.M)
        if not found:
            body += f"\n{key} = {value}"
    return text[: section.start(1)] + body + text[section.end(1) :]
