"""The steps of project.yml that are its own: they share one folder, and know the sample."""

import hashlib
import sys
from http.client import HTTPException
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.request import urlopen

import srsly
from spacy.cli.package import package as write_package
from spacy.cli.train import train as spacy_train
from spacy.tokens import Doc
from spacy.util import run_command

from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.files import write_whole
from spacy_seqlab.formats import Options
from spacy_seqlab.formats.docs import to_docbin
from spacy_seqlab.formats.places import mark_part
from spacy_seqlab.workflows.corpora import read_labelled, vocab_of
from spacy_seqlab.workflows.loading import load_corpus
from spacy_seqlab.workflows.report import HELD_OUT, REST
from spacy_seqlab.workflows.train import config as configs
from spacy_seqlab.workflows.train.fitting import tuned
from spacy_seqlab.workflows.train.holdout import hold_out
from spacy_seqlab.workflows.train.output import (
    REPORT,
    SCORES,
    check_output,
    replacing,
    with_requirement,
)
from spacy_seqlab.workflows.train.summary import describe

_SPLITS = "train", "dev", "test"
_TIMEOUT_SECONDS = 60


def language(task: str, lang: str) -> str:
    """English, the variable's default, gives way to the segmenter's own sample."""
    return "zh" if task == "segmentation" and lang == "en" else lang


def convert(folder: Path, named: list[Path], task: str, options: Options) -> None:
    """Write train.spacy, dev.spacy and test.spacy. What a user did not name is held out."""
    configs.check_task(task, "--vars.task")
    vocab, is_sample = vocab_of(options.lang), _is_sample("train", named[0])
    corpora = {}
    for split, path in zip(_SPLITS, named, strict=True):
        if is_sample or not _is_sample(split, path):
            path = _file(task, split, path)
            require(path.exists(), f"{path}: no such file. Check --vars.{split}.")
            corpora[split] = read_labelled(path, vocab, options, task)
            print(corpora[split].summary or path)
    docs: dict[str, list[Doc]] = {split: corpus.docs for split, corpus in corpora.items()}
    for split in (split for split in ("test", "dev") if split not in docs):
        parts = hold_out(docs["train"], corpora["train"].has_documents)
        if parts is None:
            raise SeqlabError(
                f"{named[0]}: this is too small to hold out a {split} file from.\n"
                f"Set --vars.{split}, or run `seqlab train`, which needs none."
            )
        docs["train"], docs[split] = parts
        mark_part(parts.rest, REST)
        mark_part(parts.held_out, HELD_OUT)
        print(f"No --vars.{split}, so {describe(docs[split])} of {named[0]} are held out for it")
    for split, own in docs.items():
        with write_whole(folder / f"{split}.spacy") as stream:
            stream.write(to_docbin(own))


def train(
    folder: Path,
    source: Path,
    choices: configs.Choices,
    config: str,
    recogniser: str,
    encoder: str,
    tune: bool,
) -> None:
    """Run `spacy train` on the folder's train.spacy and dev.spacy."""
    configs.check_task(choices.task, "--vars.task")
    files = {split: folder / f"{split}.spacy" for split in ("train", "dev")}
    vocab = vocab_of(choices.lang or "xx")
    docs = load_corpus(files["train"], vocab)
    if config != "auto":
        path = configs.config_file(config, "--vars.config")
    elif encoder:
        path = _neural_config(encoder)
    else:
        path = configs.usual_config(choices.task, docs, recogniser=recogniser)
    ours = path.is_relative_to(configs.CONFIGS)
    print(f"Config: {path.relative_to(configs.CONFIGS.parent) if ours else path}")
    if choices.lang == "en" and path.stem == "segmenter":
        choices.lang = None
    if choices.gazetteers == "auto":
        lists = _file(choices.task, "train", source).parent / "gazetteers"
        is_usable = any(lists.glob("*.txt")) and configs.takes_word_lists(path)
        choices.gazetteers = lists if is_usable else None
    chosen = choices.applied_to(path, docs)
    if choices.gazetteers:
        lists = Path(str(choices.gazetteers))
        print(f"Gazetteers: {', '.join(map(str, sorted(lists.glob('*.txt')) or [lists]))}")
    chosen.setdefault("paths", {}).update({split: str(file) for split, file in files.items()})
    if tune:
        chosen.to_disk(folder / "untuned.cfg", interpolate=False)
        chosen = tuned(chosen, docs, load_corpus(files["dev"], vocab))
        chosen.to_disk(folder / "tuned.cfg", interpolate=False)
        print(f"Config: {folder / 'tuned.cfg'}")
    # Scores must not outlive the pipeline that they describe.
    for name in SCORES, REPORT:
        (folder / name).unlink(missing_ok=True)
    models = [folder / "model-best", folder / "model-last"]
    for model in models:
        check_output(model)
    with TemporaryDirectory(prefix=".seqlab-", dir=folder) as scratch:
        chosen.to_disk(Path(scratch, "config.cfg"), interpolate=False)
        spacy_train(Path(scratch, "config.cfg"), Path(scratch))
        for model in models:
            with replacing(model) as draft:
                for part in list(Path(scratch, model.name).iterdir()):
                    part.rename(draft / part.name)
    print(f"The pipeline is in {models[0]}")


def package(pipeline: Path, output: Path, name: str, version: str, code: Path | None) -> None:
    """Write a wheel of a pipeline into the folder `output`."""
    # A used build folder would add an earlier pipeline's files to the wheel.
    with TemporaryDirectory() as scratch:
        meta = Path(scratch, "meta.json")
        srsly.write_json(meta, with_requirement(srsly.read_json(pipeline / "meta.json")))
        write_package(
            pipeline,
            Path(scratch),
            meta_path=meta,
            code_paths=[code] if code else [],
            name=name,
            version=version,
            create_sdist=False,
            silent=False,
        )
        (setup,) = Path(scratch).glob("*/setup.py")
        pip_wheel = [sys.executable, "-m", "pip", "wheel", "--no-deps", "--use-pep517"]
        run_command([*pip_wheel, "--wheel-dir", str(output), str(setup.parent)])
    print(f"The wheel is in {output}")


def fetch(source: str, folder: Path) -> None:
    """Fill a folder of project.yml's assets from a URL or a local folder, and check each file.

    `spacy project assets` reports a failed download or a wrong checksum but still exits with 0.
    """
    for asset in srsly.read_yaml("project.yml")["assets"]:
        path, expected = Path(asset["dest"]), asset["checksum"]
        if path.parent != folder:
            continue
        if not path.is_file() or _checksum(path.read_bytes()) != expected:
            address = f"{source.rstrip('/')}/{path.name}"
            content = _download(address, folder)
            require(
                _checksum(content) == expected,
                f"{address}: the checksum is {_checksum(content)}, not {expected}.\n"
                "Try again, or train on another version with `seqlab train`.",
            )
            with write_whole(path) as stream:
                stream.write(content)
        print(f"{path}: checksum matches")


def _is_sample(split: str, path: Path) -> bool:
    return path.resolve() == Path(f"corpus/{split}.conll").resolve()


def _file(task: str, split: str, path: Path) -> Path:
    """The task's own sample stands in for the main one."""
    if task in configs.OTHER_TASKS and _is_sample(split, path):
        return next(Path("corpus/tasks", task).glob(f"{split}.*"), path)
    return path


def _neural_config(encoder: str) -> Path:
    paths = {path.stem: path for path in sorted(configs.CONFIGS.glob("neural/*.cfg"))}
    require(
        encoder in paths,
        f"{encoder}: no such encoder.\nSet --vars.encoder to one of: {', '.join(paths)}.",
    )
    return paths[encoder]


def _download(address: str, folder: Path) -> bytes:
    try:
        if "://" not in address:
            return Path(address).read_bytes()
        with urlopen(address, timeout=_TIMEOUT_SECONDS) as response:
            return response.read()
    except (OSError, HTTPException) as error:
        raise SeqlabError(
            f"{address}: could not be fetched ({error}).\nTry again, or put the file in {folder}."
        ) from None


def _checksum(content: bytes) -> str:
    # MD5 is what spaCy expects of an asset's checksum.
    return hashlib.md5(content, usedforsecurity=False).hexdigest()
