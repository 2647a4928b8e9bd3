"""PubTator: a title and an abstract, then a line for each mention in them."""

import re
from dataclasses import dataclass, field
from itertools import accumulate

from spacy_seqlab.formats.options import Options
from spacy_seqlab.formats.records.layers import LayerChoice
from spacy_seqlab.formats.records.offsets import read_texts
from spacy_seqlab.formats.records.record import Record
from spacy_seqlab.formats.records.texts import Mark, MarkedText
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.text.file import TextFile, quote

_PASSAGE = re.compile(r"([^|\t]+)\|([a-z][a-z_0-9]*)\|(.*)")
_MENTION = re.compile(r"([^\t]+)\t([0-9]{1,15})\t([0-9]{1,15})\t([^\t]*)\t([^\t]+)(?:\t(.*))?")
_RELATION = re.compile(r"[^\t]+\t[^\t0-9][^\t]*\t[^\t]+\t.+")


@dataclass
class Article:
    """The passages and mentions that share an id."""

    id: str
    line: int
    passages: list[str] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)


def recognises(file: TextFile, options: Options) -> bool:
    first, second, *_ = [line for line in file.head()[:50] if line[0] != "#"] + ["", ""]
    title = _PASSAGE.fullmatch(first)
    if options.columns or options.separator or not title or title[2] != "t":
        return False
    return title[1].isdigit() or second.startswith((f"{title[1]}|a|", f"{title[1]}\t"))


def read(file: TextFile, options: Options, report: CorpusReport) -> list[Sentence]:
    LayerChoice(options.entities_from).warn_of_absent(report)
    articles: list[Article] = []
    by_id: dict[str, Article] = {}
    for number, line in file.numbered():
        if passage := _PASSAGE.fullmatch(line):
            id_, kind, text = passage.groups()
            if kind == "t" or id_ not in by_id:
                by_id[id_] = Article(id_, number)
                articles.append(by_id[id_])
            by_id[id_].passages.append(text)
        elif mention := _MENTION.fullmatch(line):
            id_, start, end, quoted, label, link = mention.groups()
            if id_ not in by_id:
                cause = f"no title above this mention has its id, {quote(id_)}"
                raise file.error(cause, "Correct the id, or add the title and abstract", number)
            mark = Mark(int(start), int(end), label.strip(), quoted or None, line=number)
            by_id[id_].marks.append(mark)
            if link and link.strip():
                report.found["left out"] = "the mentions' database identifiers"
        elif _RELATION.fullmatch(line):
            report.warn("left out a relation: only spans are read", number)
        elif line.strip() and not line.startswith("#"):
            raise file.error(
                f"expected a title, an abstract or a mention, found {quote(line)}",
                "Give a mention its id, start, end, words and type, with tabs between",
                number,
            )
    labelled = any(article.marks for article in articles)
    return read_texts([_text(article, labelled, report) for article in articles], options, report)


def _text(article: Article, labelled: bool, report: CorpusReport) -> MarkedText:
    """Offsets count one character between a passage and the next."""
    starts = accumulate(len(passage) + 1 for passage in article.passages)
    record = Record({"sents": [{"start": start} for start in starts]}, report, article.line)
    return MarkedText(record, " ".join(article.passages), article.marks if labelled else None)
