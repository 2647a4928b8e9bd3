"""Write docs/api.md from the signatures and docstrings of all that is public: `make docs`."""

import inspect
import json
import re
from collections.abc import Iterator
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

import spacy
from spacy.util import registry
from typer.main import get_command

import spacy_seqlab
from spacy_seqlab import cli
from spacy_seqlab.components.base import Component
from spacy_seqlab.components.fitted import FittedComponent
from spacy_seqlab.components.morphology.component import Morphologizer
from spacy_seqlab.components.neural.component import NeuralComponent
from spacy_seqlab.components.segmenter.tokenizer import Segmenter
from spacy_seqlab.models.linear.model import LinearModel

PAGE = Path(__file__).parents[1] / "docs/api.md"
MODULES = ["spacy_seqlab", "spacy_seqlab.formats", "spacy_seqlab.crfsuite"]
COMPONENTS = [Component, FittedComponent, Morphologizer, NeuralComponent, Segmenter]
REGISTRIES = ["architectures", "misc", "readers", "tokenizers", "callbacks", "layers"]

# Members that the package's parts call on each other. Any other member is on the page.
INTERNAL = set(
    """algorithm_name allowed_lattice chain check_window count_labels cuts describe_at
    describe_words direction encode feature_lattice feature_matrix fired_rules follow from_state
    in_use is_open keep keys lattice learn learn_unlabelled learned learned_state least_count load
    loaded move_to names_in offers_and_features predicates_key quantizes reads_feature_lists
    reads_tags recipe require_trained restore restore_contents restore_learned saved_contents
    set_calibration solve spans_key speakers_key start_from state sums_over_shards to_state
    token_lattice trained use views weighs_pairs without_docs
    Brill.token_scores MostFrequentTag.token_scores WordExtractor.fit""".split()  # noqa: SIM905
)

INTRODUCTION = """# API reference

This page lists everything that is public, with its arguments and their defaults. `make docs`
writes it from the code, so change a docstring and not this file. For explanations and examples,
start from [Models](models.md) or [Components](components.md).

- Python: [`spacy_seqlab`](#spacy_seqlab), [`spacy_seqlab.formats`](#spacy_seqlabformats) and
  [`spacy_seqlab.crfsuite`](#spacy_seqlabcrfsuite)
- spaCy: [factories](#factories), [the components' methods](#the-components-methods) and
  [registered functions](#registered-functions)
- The shell: [commands](#commands)
"""


class UndocumentedError(Exception):
    """A public name, or one of its arguments, has no description."""


def is_ours(thing: Any) -> bool:
    return getattr(thing, "__module__", "").startswith("spacy_seqlab")


def lineage_of(thing: Any) -> list[type]:
    """A class and those of its bases that are ours. A function has none."""
    return [base for base in getattr(thing, "__mro__", ()) if is_ours(base)]


def parameters(thing: Any) -> list[inspect.Parameter]:
    """Without annotations, which each version of Python prints in its own way."""
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return []
    found = inspect.signature(thing).parameters.values()
    return [each.replace(annotation=each.empty) for each in found if each.name != "self"]


def docstring(thing: Any) -> tuple[str, dict[str, str]]:
    """The prose, and the entries under `Args:`, each of which may name several arguments."""
    text = inspect.cleandoc(thing.__doc__ or "")
    section = re.search(r"^Args:\n((?: +.*\n?)+)", text, re.M)
    listed = section[1] if section else ""
    entries = re.findall(r"^    ([\w*,\s]+?):(.*(?:\n {5,}.*)*)", listed, re.M)
    prose = text.replace(section[0], "") if section else text
    prose = re.sub(r"^(\w+):\n +", r"\1: ", prose, flags=re.M)
    prose = re.sub(r"\bdocs/([\w-]+\.md(?:#[\w-]+)?)", r"[docs/\1](\1)", prose)
    return prose.strip(), {names: " ".join(meaning.split()) for names, meaning in entries}


def markdown(text: str) -> str:
    """Outside code, `<s>` would be read as HTML and `*` as emphasis."""
    return re.sub(r"(`[^`]*`)|([<*])", lambda found: found[1] or f"\\{found[2]}", text)


def table(header: list[str], rows: list[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    cells = [[markdown(cell).replace("|", r"\|") for cell in line] for line in lines]
    return "\n".join(f"| {' | '.join(line)} |" for line in cells) if rows else ""


def call(name: str, thing: Any) -> str:
    return f"`{name}{inspect.Signature(parameters(thing))}`"


def described(name: str, thing: Any, *others: Any) -> Iterator[str]:
    """Its prose and its arguments. The docstrings of `others` make up for what its own lacks."""
    wanted = [each.name for each in parameters(thing)] if callable(thing) else []
    docstrings = [docstring(source) for source in (thing, *others)]
    prose = next((text for text, _ in docstrings if text), "")
    rows = []
    for _, entries in docstrings:
        for names, meaning in entries.items():
            if found := [each for each in re.findall(r"\w+", names) if each in wanted]:
                rows.append([", ".join(f"`{each}`" for each in found), meaning])
                wanted = [each for each in wanted if each not in found]
    missing = [each for each in wanted if f"`{each}`" not in prose]
    if missing or not prose:
        raise UndocumentedError(f"{name}: describe {', '.join(missing) or 'it'} in its docstring.")
    yield markdown(prose)
    yield table(["Argument", "Meaning"], rows)


def members(class_: type, listed: list[Any]) -> Iterator[str]:
    """Those that no base class on the page has already given."""
    lineage = lineage_of(class_)
    parent = next((base for base in lineage[1:] if base in listed), None)
    if parent:
        yield f"It also has the members of [`{parent.__name__}`](#{parent.__name__.lower()})."
    own = [base for base in lineage if not parent or base not in parent.__mro__]
    for name in dict.fromkeys(name for base in own for name in vars(base)):
        versions = [getattr(base, name) for base in lineage if name in vars(base)]
        full_name = f"{class_.__name__}.{name}"
        if {name, full_name} & INTERNAL or (name.startswith("_") and name != "__call__"):
            continue
        if isinstance(versions[0], property | cached_property):
            yield f"**`{full_name}`**"
        elif inspect.isfunction(versions[0]) or inspect.ismethod(versions[0]):
            yield f"**{call(full_name, versions[0])}**"
        else:
            continue
        yield from described(full_name, *versions)


def library(module_name: str) -> Iterator[str]:
    module = import_module(module_name)
    things = {name: getattr(module, name) for name in sorted(module.__all__)}
    listed = [*things.values(), LinearModel]
    yield f"## `{module_name}`"
    yield ", ".join(f"[`{name}`](#{name.lower()})" for name in things)
    for name, thing in things.items():
        yield f"### `{name}`"
        if isinstance(thing, dict):
            yield f"A dict with the keys {', '.join(f'`{key}`' for key in thing)}."
            continue
        yield call(name, thing)
        yield from described(name, thing, *lineage_of(thing)[1:])
        yield from members(thing, listed)
    if module is spacy_seqlab:
        yield "### `LinearModel`"
        yield "The base class of the models that weigh features. Its import path is not public."
        yield from members(LinearModel, listed)


def factories() -> dict[str, dict[str, Any]]:
    """The default config of each of our factories."""
    nlp = spacy.blank("xx")
    found = sorted(registry.factories.get_all().items())
    return {
        name: dict(nlp.get_factory_meta(name).default_config or {})
        for name, function in found
        if is_ours(function)
    }


def components() -> Iterator[str]:
    yield "## Factories"
    yield (
        "These are the default settings. [Components](components.md#settings) explains them, and "
        "[Features](features.md#defaults) gives the default `features`."
    )
    rows = []
    for name, config in factories().items():
        config.pop("features", None)
        values = {key: json.dumps(value, sort_keys=True) for key, value in sorted(config.items())}
        settings = [f"`{key} = {value}`" for key, value in values.items()]
        rows.append([f"`{name}`", ", ".join(settings)])
    yield table(["Factory", "Defaults"], rows)
    yield "## The components' methods"
    yield "A factory or a config builds these objects. Their import paths are not public."
    for class_ in COMPONENTS:
        yield f"### `{class_.__name__}`"
        yield markdown(docstring(class_)[0])
        yield from members(class_, COMPONENTS)


def registered() -> Iterator[str]:
    yield "## Registered functions"
    yield 'A config block names one by its registry, as in `@misc = "spacy_seqlab.Word.v1"`.'
    for kind in REGISTRIES:
        for name, function in sorted(getattr(registry, kind).get_all().items()):
            if not name.startswith("spacy_seqlab.") or not is_ours(function):
                continue
            yield f"### `{name}`"
            yield f"`@{kind}`: {call(name, function)}"
            model = name.split(".")[1]
            if kind == "architectures" and model in spacy_seqlab.__all__:
                classes = lineage_of(getattr(spacy_seqlab, model))
                list(described(name, function, *classes))  # only to check: the class has the table
                yield f"Builds [`{model}`](#{model.lower()}), with these defaults."
            else:
                yield from described(name, function)


def commands() -> Iterator[str]:
    yield "## Commands"
    yield "`python -m spacy_seqlab` is the same program as `seqlab`."
    group: Any = get_command(cli.app)
    for name, command in group.commands.items():
        if command.hidden:
            continue
        yield f"### `seqlab {name}`"
        yield markdown(inspect.cleandoc(command.help))
        rows = []
        for each in command.params:
            if not each.help:
                raise UndocumentedError(f"seqlab {name}: give {each.name} a help text.")
            is_option = each.param_type_name == "option"
            placeholder = (each.metavar or each.name).strip("[]").upper()
            names = each.opts + each.secondary_opts if is_option else [placeholder]
            default = "" if each.default in (None, (), "") else f"`{each.default}`"
            default = each.show_default if isinstance(each.show_default, str) else default
            flags = ", ".join(f"`{flag}`" for flag in names)
            rows.append([flags, each.help, "required" if each.required else default])
        yield table(["Argument", "Meaning", "Default"], rows)


def page() -> str:
    parts = [part for module in MODULES for part in library(module)]
    parts = [INTRODUCTION.strip(), *parts, *components(), *registered(), *commands()]
    return "\n\n".join(filter(None, parts)) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
