"""Which of a file's sets of labels are read. Each of the others is named in a warning."""

from collections.abc import Sequence
from itertools import islice

from spacy_seqlab.formats.options import as_typed
from spacy_seqlab.formats.records.record import Record
from spacy_seqlab.formats.report import CorpusReport
from spacy_seqlab.formats.text.file import quote

_SHOWN = 12


class LayerChoice:
    """The layers that `--entities-from` names, and those that a file has turned out to have."""

    def __init__(self, option: str | None) -> None:
        self.named = [name.strip() for name in (option or "").split(",") if name.strip()]
        self._seen: dict[str, None] = {}

    def choose(
        self, record: Record, present: Sequence[str], filled: Sequence[str], usual: Sequence[str]
    ) -> list[str]:
        """The named layers among those `present`, or else the `usual` ones."""
        self._seen |= dict.fromkeys(present)
        chosen = [name for name in present if name in self.named] if self.named else list(usual)
        since = f", since {quote(chosen[0])} is read" if chosen else ""
        for name in filled:
            if name not in chosen:
                cure = f"to read it, use --entities-from {as_typed(name)}"
                record.warn(f"left out {quote(name)}{since}: {cure}")
        return chosen

    def warn_of_absent(self, report: CorpusReport) -> None:
        known = ", ".join(map(quote, islice(self._seen, _SHOWN))) or "none"
        for name in self.named:
            if name not in self._seen:
                report.warn(f"the file has no {quote(name)} for --entities-from: it has {known}")
