"""Entity labels, one a token, in any scheme and any of its usual spellings."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain

from spacy_seqlab.formats.labels.members import are_members, read_members
from spacy_seqlab.formats.labels.numbered import are_numbers, name_labels
from spacy_seqlab.formats.labels.outside import guess_outside, is_usual_outside, outside_among_types
from spacy_seqlab.formats.labels.prefixes import PREFIX_FIRST, PREFIX_LAST, PREFIXES
from spacy_seqlab.formats.labels.stacks import are_brackets, find_stacks, read_brackets, unstack
from spacy_seqlab.formats.options import Options, as_typed
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.sentence import Sentence
from spacy_seqlab.formats.text.file import quote
from spacy_seqlab.schemes import OUTSIDE, SCHEMES, Scheme, Span

MISSING = frozenset(["", "_", "-"])
# The type of an entity that is marked by a prefix alone.
UNTYPED = "ENTITY"

# Several annotators' answers.
_SEVERAL = re.compile(rf"[|,;+ ](?:[{PREFIXES}]-|O$)")

# A row of labels for each sentence.
LabelRows = Sequence[Sequence[str]]


def given_labels(counts: Counter[str]) -> Counter[str]:
    return Counter({label: count for label, count in counts.items() if label not in MISSING})


def looks_like_entities(counts: Counter[str]) -> bool:
    """Whether most of a column is outside or has a prefix. A stray label is reported on reading."""
    given = given_labels(counts)
    outside = guess_outside(given)
    prefixed = sum(count for label, count in given.items() if PREFIX_FIRST.fullmatch(label))
    marked = (
        prefixed
        + given[OUTSIDE]
        + given["o"]
        + sum(count for label, count in given.items() if label.startswith("O|"))
    )
    if outside and outside != "o" and (prefixed or outside_among_types(given)):
        marked += given[outside]
    spelled_otherwise = (outside or OUTSIDE) in given and all(
        label in {outside or OUTSIDE, *PREFIXES} or PREFIX_LAST.fullmatch(label) for label in given
    )
    bracketed = given["*"] * 2 > given.total() and are_brackets(given)
    return marked * 2 > given.total() or (spelled_otherwise and len(given) > 1) or bracketed


def set_entities(
    sentences: Sequence[Sentence],
    labels: LabelRows,
    options: Options,
    report: CorpusReport,
    inner: Sequence[LabelRows] = (),
) -> None:
    """Give each sentence the entities that its labels spell, then those of each `inner` layer."""
    for layer in reversed(inner):
        _add_layer(sentences, layer, options, report)
    unknown = _add_layer(sentences, labels, options, report, outermost=True)
    for sentence, positions in zip(sentences, unknown, strict=False):
        spans = sentence.entities or []
        sentence.unlabelled = [i for i in positions if not any(a <= i < b for a, b, _ in spans)]


def standardise(counts: Counter[str], outside: str | None = None) -> dict[str, str]:
    """Each label that is not missing as `O` or `B-PER`, or as `""` if it is neither."""
    given = given_labels(counts)
    standard = {label: OUTSIDE for label in given if label.upper() == OUTSIDE}
    if outside in MISSING:
        standard |= dict.fromkeys(MISSING, OUTSIDE)
    elif other := outside or guess_outside(given):
        standard |= {label: OUTSIDE for label in given if label.upper() == other.upper()}
    labels = [label for label in given if label not in standard]
    for pattern in [PREFIX_FIRST, PREFIX_LAST]:
        matches = {label: pattern.fullmatch(label) for label in labels}
        if any(matches.values()):
            return standard | {
                label: f"{match['prefix'].upper()}-{match['type']}"
                if match and not _SEVERAL.search(label)
                else ""
                for label, match in matches.items()
            }
    if set(labels) <= set(PREFIXES):
        return standard | {label: f"{label}-{UNTYPED}" for label in labels}
    # Types with no prefix, where a run of one type is one entity.
    return standard | {label: "" if label[1:2] == "-" else f"I-{label}" for label in labels}


def _add_layer(
    sentences: Sequence[Sentence],
    labels: LabelRows,
    options: Options,
    report: CorpusReport,
    outermost: bool = False,
) -> list[list[int]]:
    """Put a column's spans before the others. Gives each sentence's tokens that have no label."""
    counts = Counter(chain.from_iterable(labels))
    if are_numbers([list(counts)]) and (options.labels or options.outside not in counts):
        labels = name_labels(labels, sentences, "--labels", options.labels, report)
        counts = Counter(chain.from_iterable(labels))
    if are_brackets(given_labels(counts)):
        report.found["scheme"] = "brackets"
        for sentence, row in zip(sentences, labels, strict=True):
            _prepend(sentence, read_brackets(row, sentence.lines, report))
        return []
    if are_members(given_labels(counts)):
        report.found["scheme"] = "PARSEME"
        for sentence, row in zip(sentences, labels, strict=True):
            _prepend(sentence, read_members(row, sentence.lines, report))
        return []
    owners, written = sentences, labels
    if stacks := find_stacks(counts):
        layers = [unstack(row, stacks)[::-1] for row in labels]
        owners = [sentence for sentence, rows in zip(sentences, layers, strict=True) for _ in rows]
        written = list(chain.from_iterable(layers))
        counts = Counter(chain.from_iterable(written))
    if not given_labels(counts):
        return []
    standard = standardise(counts, options.outside)
    _settle_outside(standard, options, report)
    schemes = _possible_schemes(owners, written, counts, standard, options, report)
    rows = [[standard.get(label, OUTSIDE) for label in row] for row in written]
    # All the schemes that have the prefixes read the same spans.
    spans = [schemes[0].read(row) if row.count(OUTSIDE) < len(row) else [] for row in rows]
    scheme, repairs = _best_scheme(schemes, rows, spans)
    report.found["scheme"] = scheme.name
    for sentence, found in zip(owners, spans, strict=True):
        _prepend(sentence, found)
    for index, span in repairs:
        report.warn(_describe_repair(scheme, rows[index], span), owners[index].lines[span.start])
    missing = counts.keys() - standard.keys()
    if not missing or not outermost:
        return []
    if OUTSIDE not in standard.values():
        report.warn(
            "no token is labelled O, and tokens with no label stay unknown: "
            "if they are outside every entity, use --outside _"
        )
    return [[i for i, label in enumerate(row) if label in missing] for row in labels]


def _prepend(sentence: Sentence, spans: list[Span]) -> None:
    inner = sentence.entities
    sentence.entities = list(dict.fromkeys(spans + inner)) if inner else spans


def _settle_outside(standard: dict[str, str], options: Options, report: CorpusReport) -> None:
    """Say what stands for `O`, and take `I-O` for it unless types are letters, as in PICO."""
    others = [label for label, spelt in standard.items() if spelt == OUTSIDE != label.upper()]
    if others:
        report.found["outside"] = options.outside or ", ".join(others)
    types = {spelt[2:] for spelt in standard.values() if spelt[2:]}
    if OUTSIDE in types and not options.outside and sum(len(type_) == 1 for type_ in types) == 1:
        for label in [label for label, spelt in standard.items() if spelt[2:] == OUTSIDE]:
            standard[label] = OUTSIDE
            report.warn(f"read {quote(label)} as O: if O is a type of entity too, use --outside O")


def _possible_schemes(
    sentences: Sequence[Sentence],
    labels: LabelRows,
    counts: Counter[str],
    standard: dict[str, str],
    options: Options,
    report: CorpusReport,
) -> list[Scheme]:
    refused = {
        scheme: {k for k, spelt in standard.items() if spelt[:1] not in {OUTSIDE, *scheme.prefixes}}
        for scheme in SCHEMES.values()
    }
    schemes = [SCHEMES[options.scheme.upper()]] if options.scheme else list(refused)
    if possible := [scheme for scheme in schemes if not refused[scheme]]:
        return possible
    nearest = min(schemes, key=lambda scheme: sum(counts[label] for label in refused[scheme]))
    line, label = next(
        (line, label)
        for sentence, row in zip(sentences, labels, strict=True)
        for line, label in zip(sentence.lines, row, strict=True)
        if label in refused[nearest]
    )
    cure = f"Write one label such as {', '.join(nearest.labels(['PER']))}, or _ if it is unknown"
    if standard[label]:
        cause = f"{quote(label)} does not belong to the {nearest.name} scheme"
        fitting = next((scheme for scheme in refused if not refused[scheme]), None)
        raise report.file.error(cause, f"Use --scheme {fitting.name}" if fitting else cure, line)
    if is_usual_outside(label) or (counts[label] > 1 and refused[nearest] == {label}):
        cure += f". If it marks a token outside every entity, use --outside {as_typed(label)}"
    raise report.file.error(f"{quote(label)} belongs to no tagging scheme", cure, line)


def _best_scheme(
    schemes: list[Scheme], rows: list[list[str]], spans: list[list[Span]]
) -> tuple[Scheme, list[tuple[int, Span]]]:
    """The scheme that needs the fewest repairs, and each span to repair with its row."""
    repairs = {}
    for scheme in schemes:
        repairs[scheme] = [
            (index, span)
            for index, found in enumerate(spans)
            if found
            for span in _malformed(scheme, rows[index], found)
        ]
        if not repairs[scheme]:
            break
    return min(repairs.items(), key=lambda item: len(item[1]))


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
