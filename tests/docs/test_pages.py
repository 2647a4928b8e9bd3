"""Every code block of a page runs, in order, in a scratch copy of the repository.

| A block marked       | Is                                                                    |
| `sh`, `python`       | run. In Python, `print(x)  # [1, 2]` must print that                  |
| `ini`                | merged into configs/pipeline.cfg, which is then trained               |
| with a format's name | detected as that format, and read with no warning                     |
| `text`               | the output of the block before, where `...` stands for anything       |
| `LANGUAGE FILE`      | saved as that file, which a later block must use                      |
"""

import re
import shutil
import sys
import types
from pathlib import Path

import pytest
from spacy.cli.train import train
from spacy.util import load_config
from thinc.api import Config

from spacy_seqlab import formats
from spacy_seqlab.workflows.convert import convert
from tests.docs.shell import Shell

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "corpus/README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^( *)(```+|~~~+)([^\n]*)\n(.*?)^\1\2$", re.M | re.S)
PRINTED = re.compile(r"^ *print\(.*\)  # ([-\d\[({].*)$", re.M)


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def blocks(page):
    return [(info.split(), text) for _, _, info, text in BLOCK.findall(page.read_text("utf-8"))]


class Reader:
    """Someone who follows a page from top to bottom."""

    def __init__(self, shell, module, capture):
        self.shell, self.module, self.capture = shell, module, capture
        self.output = ""

    def follow(self, language, text):
        if language == "text":
            pattern = ".*".join(re.escape(" ".join(part.split())) for part in text.split("..."))
            assert re.fullmatch(pattern, " ".join(self.output.split())), self.output
            return
        self.capture.readouterr()
        if language == "sh":
            self.shell.run(text)
        elif language == "python":
            exec(compile(self.shell.with_free_port(text), "block", "exec"), vars(self.module))
        elif language == "ini":
            train_with(self.shell.with_free_port(text))
        else:
            read_as(language, text)
        self.output = self.capture.readouterr().out
        if language == "python":
            assert set(PRINTED.findall(text)) <= set(self.output.splitlines())


def train_with(settings):
    for sample in ["corpus/tasks/chunks/dev.conll", "corpus/tasks/roles/dev.conllu"]:
        target = Path("few", Path(sample).parent.name + ".spacy")
        convert(Path(sample), target, formats.Options("en"))
    changes = Config().from_str(with_parents(settings), interpolate=False)
    load_config("configs/pipeline.cfg").merge(changes).to_disk("block.cfg", interpolate=False)
    train("block.cfg", overrides={"paths.train": "few", "paths.dev": "few"})


def with_parents(settings):
    """A config must declare `[a]` before `[a.b]`, which an excerpt leaves out."""
    sections = re.findall(r"^\[(.+)\]$", settings, re.M)
    parents = {name[: dot.start()] for name in sections for dot in re.finditer(r"\.", name)}
    return "".join(f"[{name}]\n" for name in sorted(parents - set(sections))) + settings


def read_as(language, text):
    assert language in {*formats.FORMATS, *formats.ALIASES}, f"Nothing runs a `{language}` block"
    Path("block.txt").write_text(text, "utf-8")
    _, report = formats.read_corpus(Path("block.txt"), formats.Options("en"))
    assert report.found["format"] == formats.ALIASES.get(language, language)
    assert not report.warnings()


@pytest.fixture
def reader(tmp_path, monkeypatch, capsys):
    for folder in ["benchmarks", "configs", "corpus", "docs", "scripts"]:
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for file in ["Makefile", "project.yml", "pyproject.toml"]:
        shutil.copy2(ROOT / file, tmp_path)
    monkeypatch.chdir(tmp_path)
    # pip reads this variable backwards: 0 builds with the installed tools, so with no network.
    monkeypatch.setenv("PIP_NO_BUILD_ISOLATION", "0")
    monkeypatch.setitem(sys.modules, "reader", types.ModuleType("reader"))
    # A page adds a format, which other tests must not see.
    monkeypatch.setattr(formats, "FORMATS", dict(formats.FORMATS))
    shell = Shell()
    yield Reader(shell, sys.modules["reader"], capsys)
    shell.close()


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=name_of)
def test_every_block_runs(page, reader):
    remaining = blocks(page)
    while remaining:
        info, text = remaining.pop(0)
        assert info, f"This block needs a language:\n{text}"
        if len(info) == 1:
            reader.follow(info[0], text)
        else:
            assert any(info[1] in later for _, later in remaining), f"Nothing uses {info[1]}"
            Path(info[1]).write_text(text, "utf-8")


@pytest.mark.parametrize(
    ("language", "text", "error"),
    [
        ("toml", "key = 1", AssertionError),
        ("sh", "pip install spacy", AssertionError),
        ("sh", "seqlab convert missing.conll out.spacy", SystemExit),
        ("python", "print(1)  # 2", AssertionError),
        ("text", "Never printed", AssertionError),
        ("conllu", "Birds NNS\nsing VBP\n", AssertionError),
    ],
)
def test_a_wrong_block_fails(reader, language, text, error):
    with pytest.raises(error):
        reader.follow(language, text)


def anchors(page):
    headings = re.findall(r"^#+ (.+)", BLOCK.sub("", page.read_text("utf-8")), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text("utf-8"))
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)
