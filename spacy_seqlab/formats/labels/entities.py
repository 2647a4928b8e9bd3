"""Entity labels, one a token, in any scheme and any of its usual spellings."""

import re
from collections import Counter
from collections.abc import Sequence

from spacy_seqlab.formats.labels.numbered import are_numbers, name_labels
from spacy_seqlab.formats.options import Options
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.text.file import quote
from spacy_seqlab.schemes import OUTSIDE, SCHEMES, Scheme, Span

MISSING = frozenset(["", "_", "-"])
# The type of an entity that is marked by a prefix alone.
UNTYPED = "ENTITY"

_PREFIXES = "".join(sorted({prefix for scheme in SCHEMES.values() for prefix in scheme.prefixes}))
_PREFIX_FIRST = re.compile(rf"(?P<prefix>[{_PREFIXES}])[-_](?P<type>\S.*)", re.IGNORECASE)
_PREFIX_LAST = re.compile(rf"(?P<type>.+)[-_](?P<prefix>[{_PREFIXES}])")
# Nested entities, or several annotators' answers.
_SEVERAL = re.compile(rf"[|,;+ ](?:[{_PREFIXES}]-|O$)")


def looks_like_entities(counts: Counter[str]) -> bool:
    """Whether most of a column is `O` or has a prefix. A stray label is reported on reading."""
    given = sum(count for label, count in counts.items() if label not in MISSING)
    marked = sum(
        count
        for label, count in counts.items()
        if label.upper() == OUTSIDE or _PREFIX_FIRST.fullmatch(label)
    )
    spelled_otherwise = OUTSIDE in counts and all(
        label in {OUTSIDE, *MISSING, *_PREFIXES} or _PREFIX_LAST.fullmatch(label)
        for label in counts
    )
    return marked * 2 > given or spelled_otherwise


def set_entities(
    sentences: Sequence[Sentence],
    labels: Sequence[Sequence[str]],
    options: Options,
    report: CorpusReport,
) -> None:
    """Give each sentence the entities that its labels spell."""
    if are_numbers(labels):
        labels = name_labels(labels, sentences, "--labels", options.labels, report)
    counts = Counter(label for row in labels for label in row)
    standard = _standardise(counts)
    if not standard:
        return
    schemes = [SCHEMES[options.scheme.upper()]] if options.scheme else list(SCHEMES.values())
    refused = {scheme: _foreign_labels(scheme, standard) for scheme in schemes}
    if all(refused.values()):
        nearest = min(schemes, key=lambda scheme: sum(counts[label] for label in refused[scheme]))
        line, label = next(
            (line, label)
            for sentence, row in zip(sentences, labels, strict=True)
            for line, label in zip(sentence.lines, row, strict=True)
            if label in refused[nearest]
        )
        raise report.file.error(*_explain(label, standard[label], nearest), line)

    rows = [[standard.get(label, OUTSIDE) for label in row] for row in labels]
    scheme = _best_scheme([scheme for scheme in schemes if not refused[scheme]], rows)
    report.found["scheme"] = scheme.name
    for sentence, written, row in zip(sentences, labels, rows, strict=True):
        sentence.entities = scheme.read(row)
        sentence.unlabelled = [i for i, label in enumerate(written) if label in MISSING]
        for span in _malformed(scheme, row, sentence.entities):
            report.warn(_describe_repair(scheme, row, span), sentence.lines[span.start])
    if OUTSIDE not in standard.values() and len(standard) < len(counts):
        report.warn("no token is labelled O, and tokens with no label stay unknown: write O for O")


def _standardise(counts: Counter[str]) -> dict[str, str]:
    """Each label that is not missing as `O` or `B-PER`, or as `""` if it is neither."""
    standard = {label: OUTSIDE for label in counts if label.upper() == OUTSIDE}
    labels = [label for label in counts if label not in MISSING and label not in standard]
    for pattern in [_PREFIX_FIRST, _PREFIX_LAST]:
        matches = {label: pattern.fullmatch(label) for label in labels}
        if any(matches.values()):
            return standard | {
                label: f"{match['prefix'].upper()}-{match['type']}"
                if match and not _SEVERAL.search(label)
                else ""
                for label, match in matches.items()
            }
    if set(labels) <= set(_PREFIXES):
        return standard | {label: f"{label}-{UNTYPED}" for label in labels}
    # Types with no prefix, where a run of one type is one entity.
    return standard | {label: "" if label[1:2] == "-" else f"I-{label}" for label in labels}


def _foreign_labels(scheme: Scheme, standard: dict[str, str]) -> set[str]:
    known = {OUTSIDE, *scheme.prefixes}
    return {label for label, spelling in standard.items() if spelling[:1] not in known}


def _explain(label: str, spelling: str, scheme: Scheme) -> tuple[str, str]:
    labels = ", ".join(scheme.labels(["PER"]))
    cure = f"Write one label such as {labels}, or _ if it is unknown"
    if spelling:
        cause = f"{quote(label)} does not belong to the {scheme.name} scheme"
        return cause, f"{cure}, or name the scheme with --scheme"
    cause = f"{quote(label)} belongs to no tagging scheme"
    return cause, f"{cure}. If this column is not entities, name the columns with --columns"


def _best_scheme(schemes: list[Scheme], rows: list[list[str]]) -> Scheme:
    """The scheme that needs the fewest repairs. All that have the prefixes read the same spans."""
    spans = [schemes[0].read(row) for row in rows]
    return min(
        schemes,
        key=lambda scheme: sum(
            len(_malformed(scheme, row, found))
            for row, found in zip(rows, spans, strict=True)
            if found
        ),
    )


def _malformed(scheme: Scheme, labels: list[str], spans: list[Span]) -> list[Span]:
    proper = scheme.spell(spans, len(labels))
    return [
        span for span in spans if labels[span.start : span.end] != proper[span.start : span.end]
    ]


def _describe_repair(scheme: Scheme, labels: list[str], span: Span) -> str:
    prefix = labels[span.start][0]
    if prefix in {scheme.first, scheme.only}:
        return f"repaired an entity that does not follow {scheme.name}, keeping its tokens"
    return f"repaired an entity that starts with {prefix}-"
