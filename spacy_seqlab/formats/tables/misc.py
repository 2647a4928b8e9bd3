"""Entities under the keys of a MISC column, or in the columns after CoNLL-U's ten."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import chain

from spacy_seqlab.formats.labels.entities import LabelRows, given_labels, looks_like_entities
from spacy_seqlab.formats.labels.layers import compare_columns
from spacy_seqlab.formats.options import Options, as_typed
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.tables.column_types import are_chunk_types
from spacy_seqlab.formats.text.file import printable, quote
from spacy_seqlab.schemes import OUTSIDE

END_OF_SENTENCE = "EndOfSentence"
NO_SPACE = frozenset(["SpaceAfter=No", "NoSpaceAfter"])

_ENTITY_KEY = re.compile(r"(?:ner?|name|ner_tag)([0-9]{0,3})", re.IGNORECASE)
_LABEL = re.compile(r"O|[BIESLUM]-[^=|]+")
# The key of a label that has none, by the number of the column.
_BARE = "10"
_SPACING_KEYS = {"SpaceAfter", "SpacesAfter", "SpacesBefore"}
_KEYS_SHOWN = 20


def is_misc(values: Collection[str]) -> bool:
    """Whether a column with no name has what only MISC holds: spacing or an entity key."""
    if not all("=" in value[1:-1] for value in values):
        return False
    keys = {part.partition("=")[0] for value in values for part in value.split("|")}
    return any(key in _SPACING_KEYS or _ENTITY_KEY.fullmatch(key) for key in keys)


def note_unread(name: str, report: CorpusReport) -> None:
    """For the summary, as what is no label needs no warning."""
    report.found["not read"] = ", ".join(filter(None, [report.found.get("not read"), name]))


def entity_layers(
    misc: LabelRows, later: dict[str, LabelRows], options: Options, report: CorpusReport
) -> dict[str, LabelRows]:
    """The labels of each layer by its key, the outermost first. `later` has columns by number."""
    cells = Counter(chain.from_iterable(misc))
    fields = {cell: _fields(cell) for cell in cells}
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for cell, count in cells.items():
        for key, value in fields[cell].items():
            counts[key][value] += count
    counts |= {key: Counter(chain.from_iterable(rows)) for key, rows in later.items()}

    def labels(key: str) -> LabelRows:
        return later.get(key) or [[fields[cell].get(key, "") for cell in row] for row in misc]

    def nests(outer: str, inner: str) -> bool:
        first, second = (list(chain.from_iterable(labels(key))) for key in [outer, inner])
        return compare_columns(first, second).nests

    likely = [key for key in counts if _holds_entities(counts[key])]
    if options.entities_from:
        keys = _named_keys(options.entities_from, counts, likely, report)
    else:
        keys = _usual_keys(counts)
        others = [key for key in likely if key not in keys and not _are_chunks(counts[key])]
        keys = keys or others[:1] or [key for key in likely if key.isdigit()][:1]
        keys += [key for key in others if key not in keys and nests(keys[0], key)]
    if keys:
        report.found["labels in"] = ", ".join(map(_describe, keys))
    unread = [key for key in counts if key not in keys and key not in _SPACING_KEYS]
    for key in unread if not options.entities_from else []:
        if key in likely:
            option = f"--entities-from {as_typed(key)}"
            report.warn(f"{_describe(key)} is not read: to take the entities from it, use {option}")
    if rest := [key for key in unread if key not in likely and given_labels(counts[key])]:
        names = [f"column {key}" if key.isdigit() else f"{key}=" for key in rest[:_KEYS_SHOWN]]
        more = ", ..." if len(rest) > _KEYS_SHOWN else ""
        note_unread(f"{', '.join(names)}{more} (--entities-from reads one as entities)", report)
    return {key: labels(key) for key in keys}


def with_labels(cell: str, labels: dict[str, str]) -> str:
    """A MISC cell with these keys set, or taken out by "". Each keeps its place and spelling."""
    parts, waiting = [], dict(labels)
    for key, part in _keyed_parts(cell) if cell not in {"", "_"} else ():
        if key not in labels:
            parts.append(part)
        elif label := waiting.pop(key, ""):
            parts.append(part[: part.find("=") + 1] + label)
    parts += [
        label if key == _BARE else f"{key}={label}" for key, label in waiting.items() if label
    ]
    return "|".join(parts) or "_"


def _keyed_parts(cell: str) -> Iterator[tuple[str, str]]:
    """Each part with the key that it belongs to, which is "" for one that is no label."""
    last, stacks = "", False
    for part in cell.split("|"):
        key, equals, value = part.partition("=")
        if equals:
            last = key.upper() if _ENTITY_KEY.fullmatch(key) else key
            stacks = bool(_LABEL.fullmatch(value))
        elif not _LABEL.fullmatch(part):
            yield "", part
            continue
        elif not stacks:  # the bar that parts the keys also stacks labels
            last, stacks = _BARE, True
        yield last, part


def _fields(cell: str) -> dict[str, str]:
    fields: dict[str, str] = {}
    for key, part in _keyed_parts(cell):
        if "=" in part:
            fields.setdefault(key, part.partition("=")[2])
        elif key:
            fields[key] = f"{fields[key]}|{part}" if key in fields else part
    return fields


def _usual_keys(counts: dict[str, Counter[str]]) -> list[str]:
    """The commonest of the usual keys, then its numbered layers."""
    matches = [match for key in counts if (match := _ENTITY_KEY.fullmatch(key))]
    outer = [match[0] for match in matches if match[1] in {"", "1"}]
    inner = sorted((int(match[1]), match[0]) for match in matches if match[0] not in outer)
    outer.sort(key=lambda key: (not _holds_entities(counts[key]), -counts[key].total()))
    bare = [key for key in [_BARE, "11"] if set(counts.get(key, ())) == {OUTSIDE}]
    any_other = any(map(_holds_entities, counts.values()))
    return (outer[:1] or ([] if any_other else bare[:1])) + [key for _, key in inner]


def _named_keys(
    given: str, known: Collection[str], likely: Sequence[str], report: CorpusReport
) -> list[str]:
    spellings = {key.upper(): key for key in known}
    names = [name.strip().removesuffix("=") for name in given.split(",")]
    # One file of a folder may have no inner layer.
    keys = [n if n in known else spellings[n.upper()] for n in names if n.upper() in spellings]
    for name in (name for name in names if name.upper() not in spellings):
        cause = f"--entities-from: no token has {quote(name)}"
        if not keys:
            cure = f"Use --entities-from {as_typed(likely[0])}" if likely else "Leave it out"
            raise report.file.error(cause, cure)
        report.warn(cause)
    return keys


def _holds_entities(counts: Counter[str]) -> bool:
    """Stricter than for a column, since a gloss or a spelling may be `o` or `e-mail`."""
    marked = sum(
        count for label, count in counts.items() if _LABEL.match(label) and label[1:2] == "-"
    )
    given = given_labels(counts)
    plain = len(given) > 1 and max(map(len, given)) > 1 and looks_like_entities(given)
    return (marked * 2 > given.total() and any(label[0] in "BIUS" for label in given)) or (
        plain and any(label in given for label in [OUTSIDE, "0", "OTHER", "Other", "*"])
    )


def _are_chunks(counts: Counter[str]) -> bool:
    return are_chunk_types(Counter(label[2:] for label in counts.elements() if label[2:]))


def _describe(key: str) -> str:
    return f"column {key}" if key.isdigit() else f"MISC's {printable(key)}="
