"""The `seqlab` command. Each command imports what it needs when it runs, so help is quick."""

import io
import sys
from collections.abc import Sequence

import typer

from spacy_seqlab.cli.calibrate import calibrate
from spacy_seqlab.cli.compare import compare
from spacy_seqlab.cli.convert import convert
from spacy_seqlab.cli.dictionary import dictionary
from spacy_seqlab.cli.evaluate import evaluate
from spacy_seqlab.cli.explain import explain
from spacy_seqlab.cli.project import project
from spacy_seqlab.cli.report import report
from spacy_seqlab.cli.review import review
from spacy_seqlab.cli.tag import tag
from spacy_seqlab.cli.train import train
from spacy_seqlab.cli.tune import tune
from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.files import explain_failure

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
app.command()(train)
app.command()(tag)
app.command()(convert)
app.command()(evaluate)
app.command()(compare)
app.command()(calibrate)
app.command()(dictionary)
app.command()(report)
app.command()(explain)
app.command()(review)
app.command()(tune)
app.add_typer(project, name="project", hidden=True)


@app.callback()
def seqlab() -> None:
    """Fast HMM and CRF sequence labelling for spaCy."""


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command and exit. A fault that the user can mend is a message, not a traceback."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A label or a path may hold characters that the terminal's encoding lacks.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(arguments, prog_name="seqlab")
    except (SeqlabError, OSError) as error:
        print(explain_failure(error), file=sys.stderr)
        sys.exit(1)
