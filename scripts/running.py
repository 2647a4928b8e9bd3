"""Run a script's function as a command."""

import io
import sys
from collections.abc import Callable

import typer

from spacy_seqlab import SeqlabError


def run_script(function: Callable[..., None]) -> None:
    """As in `seqlab`, a fault that the user can mend is a message, not a traceback."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        typer.run(function)
    except (SeqlabError, OSError) as error:
        raise SystemExit(str(error)) from None
