"""The public surface as lines of text, and the ways in which a later one may differ."""

import ast
import inspect
import pkgutil
import re
from importlib.metadata import metadata
from importlib.util import find_spec
from pathlib import Path

import spacy
import srsly
import typer

import spacy_seqlab
from spacy_seqlab.cli import app

HOOKS = ["_learn", "_token_lattice", "_lattice", "_state", "_restore"]
# What the docs use of the things that they import.
SHOWN_MEMBERS = [
    "spacy_seqlab.formats.FORMATS",
    "spacy_seqlab.formats.read_docs",
    "spacy_seqlab.features.tokens.Tokens.from_sentences",
    "spacy_seqlab.lattice.chain.Chain.narrow",
    "spacy_seqlab.models.base.Lesson",
    *(f"spacy_seqlab.models.base.SequenceModel.{hook}" for hook in HOOKS),
]
# Parts of a component that have no underscore, and that no page shows.
INTERNAL = {"annotator", "kind"}


def shown_in_docs(root):
    names = set(SHOWN_MEMBERS)
    for page in [root / "README.md", *root.glob("docs/*.md")]:
        text = page.read_text("utf-8")
        for module, listed in re.findall(r"from (spacy_seqlab[\w.]*) import ([\w, ]+)", text):
            names.update(f"{module}.{name.strip()}" for name in listed.split(","))
        dotted = re.findall(r"spacy_seqlab(?:\.\w+)+", text)
        names.update(name for name in dotted if not re.search(r"\.(v\d+|__all__)$", name))
    return sorted(names)


def surface(root, shown):
    """`root` is a checkout, and `shown` the dotted names that a release's docs showed."""
    sections = library(), imports(shown), components(), registered(), commands(root), files(root)
    return [line for section in sections for line in [*dict.fromkeys(section), ""]]


def signature(function):
    found = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in found.parameters.values() if p.name != "self"]
    text = str(inspect.Signature(bare)).replace("<factory>", "...")
    return re.sub(r"<class '([\w.]+)'>", r"\1", text)


def members(title, owner, left_out=()):
    for name in sorted(set(dir(owner)) - set(left_out)):
        if not name.startswith("_"):
            member = getattr(owner if inspect.isclass(owner) else type(owner), name, None)
            # The arguments of what spaCy's classes supply are spaCy's to keep.
            is_method = inspect.isroutine(member) and is_ours(member)
            yield f"{title}.{name}" + (signature(member) if is_method else "")


def library():
    for name in spacy_seqlab.__all__:
        thing = getattr(spacy_seqlab, name)
        if inspect.isclass(thing) and issubclass(thing, Exception):
            yield from (f"library {name} is a {base.__name__}" for base in thing.__mro__[1:-2])
            continue
        yield f"library {name}{signature(thing)}"
        if inspect.isclass(thing):
            yield from members(f"library {name}", thing() if hasattr(thing, "to_disk") else thing)
    model = spacy_seqlab.HMM().fit([["a", "a"], ["a"]], [["X", "Y"], ["X"]])
    text = spacy_seqlab.explain(model, ["a", "a"])
    yield from members("explanation of a model", spacy_seqlab.explain(model))
    yield from members("explanation of a text", text)
    yield from members("explanation of a sentence", text.sentences[0])
    yield from members("explanation of a token", text.tokens[0])
    yield from members("explanation of a reason", text.tokens[0].reasons[0])


def imports(shown):
    for name in shown:
        try:
            thing = pkgutil.resolve_name(name)
        except (ImportError, AttributeError):
            continue
        yield f"import {name}"
        if callable(thing) and name.count(".") > 1 and not name.endswith(".Lesson"):
            yield f"call {name}{signature(thing)}"
        if name.endswith(".SequenceModel"):
            yield from members(f"call {name}", thing)
        if name.endswith(".FORMATS"):
            yield from (f"format {key}" for key in thing)


def flattened(settings, prefix=""):
    for key, value in settings.items():
        if isinstance(value, dict) and value:
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key} = {srsly.json_dumps(value)}"


def is_ours(function):
    return (getattr(function, "__module__", None) or "").startswith("spacy_seqlab")


def components():
    nlp = spacy.blank("xx")
    for name in sorted(nlp.factory_names):
        if not is_ours(nlp.factories[name]):
            continue
        meta = nlp.get_factory_meta(name)
        yield f"factory {name}"
        for setting in list(inspect.signature(nlp.factories[name]).parameters)[2:]:
            yield f"factory {name} takes {setting}"
        yield from flattened(meta.default_config, f"factory {name} default ")
        yield from flattened(meta.default_score_weights, f"factory {name} score ")
        any_model = {"model": {"@architectures": "spacy_seqlab.CRF.v1"}}
        component = nlp.add_pipe(name, config={} if "model" in meta.default_config else any_model)
        for kind in spacy.pipeline.Pipe, spacy.pipeline.TrainablePipe:
            if isinstance(component, kind):
                yield f"component {name} is a {kind.__name__}"
        yield from members(f"component {name}", component, INTERNAL)
    tokenizer = spacy.registry.tokenizers.get("spacy_seqlab.Segmenter.v1")()(nlp)
    yield from members("segmenter", tokenizer)
    nlp.add_pipe("hmm_tagger", "sure", config={"confidence": True})
    nlp.add_pipe("crf_ner", "sure_ner", config={"confidence": True})
    for owner, name in [("Token", "tag_confidence"), ("Span", "ent_confidence")]:
        if getattr(spacy.tokens, owner).has_extension(name):
            yield f"extension {owner}._.{name}"


def registered():
    for kind in "architectures", "layers", "misc", "readers", "tokenizers":
        for name, function in sorted(getattr(spacy.registry, kind).get_all().items()):
            if name.startswith("spacy_seqlab."):
                yield f"@{kind} {name}{signature(function)}"


def commands(root):
    if find_spec("spacy_seqlab.__main__"):
        yield "python -m spacy_seqlab"
    for name, command in typer.main.get_command(app).commands.items():
        yield f"seqlab {name}"
        arguments = [p for p in command.params if p.param_type_name == "argument"]
        for parameter in command.params:
            spellings = [*parameter.opts, *parameter.secondary_opts]
            if parameter in arguments:
                spellings = [f"argument {arguments.index(parameter) + 1}"]
            value = parameter.default
            value = value.as_posix() if isinstance(value, Path) else value
            default = " is required" if parameter.required else f" = {value!r}"
            for spelling in spellings:
                yield f"seqlab {name} {spelling}{default}"
                if getattr(parameter, "is_flag", False):
                    yield f"seqlab {name} {spelling} takes no value"
                if parameter.multiple or parameter.nargs == -1:
                    yield f"seqlab {name} {spelling} may repeat"
    for file in sorted((root / "spacy_seqlab").rglob("*.py")):
        for name in re.findall(r'"(SEQLAB_[A-Z_]+)"', file.read_text("utf-8")):
            yield f"environment {name}"


def files(root):
    project = srsly.read_yaml(root / "project.yml")
    yield from flattened(project["vars"], "project variable ")
    outputs = {step["name"]: step.get("outputs", []) for step in project["commands"]}
    for name, steps in [*project["workflows"].items(), *((step, [step]) for step in outputs)]:
        yield f"project run {name}"
        yield from (f"project run {name} writes {path}" for s in steps for path in outputs[s])
    yield from (f"project asset {asset['dest']}" for asset in project["assets"])
    for path in sorted(root.glob("configs/**/*.cfg")):
        name, config = path.relative_to(root).as_posix(), spacy.util.load_config(path)
        yield f"{name} pipeline = {config['nlp']['pipeline']}"
        yield from (
            f"{name} --{part}.{key}" for part in ("paths", "system") for key in config[part]
        )
    yield from (f"extra {name}" for name in metadata("spacy-seqlab").get_all("Provides-Extra"))


def broken(released, today):
    """The lines of a release that today's surface no longer honours."""
    calls = dict(filter(None, map(_as_call, today)))
    optional = {line.partition(" = ")[0] + " is required" for line in today if " = " in line}
    today, known = set(today), set(released)
    for line in released:
        if line in today or line in optional or line in calls:
            continue
        name, arguments = _as_call(line) or (None, None)
        if name not in calls:
            yield line
        elif not _accepts(calls[name], arguments):
            yield f"{line} is now ({calls[name]})"
    for line in sorted(today - known):
        if line.endswith(" is required") and " ".join(line.split()[:2]) in known:
            yield f"{line}, and was not"


def _as_call(line):
    match = re.fullmatch(r"([^(=]+)\((.*)\)", line)
    return match and match.groups()


def _parameters(text):
    """The positional names in order, each name's default or None, and any * and **."""
    found = ast.parse(f"def f({text}): pass").body[0].args
    positional = [argument.arg for argument in found.posonlyargs + found.args]
    names = positional + [argument.arg for argument in found.kwonlyargs]
    given = [None] * (len(positional) - len(found.defaults)) + found.defaults + found.kw_defaults
    defaults = {name: node and ast.unparse(node) for name, node in zip(names, given, strict=True)}
    return positional, defaults, {star for star in ("vararg", "kwarg") if getattr(found, star)}


def _accepts(new, old):
    (order, defaults, stars), (old_order, old_defaults, old_stars) = map(_parameters, (new, old))
    return (
        order[: len(old_order)] == old_order
        and old_stars <= stars
        and all(k in defaults and v in (None, defaults[k]) for k, v in old_defaults.items())
        and all(default or name in old_defaults for name, default in defaults.items())
    )
