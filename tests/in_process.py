"""Run Python's commands in the test's process, where spaCy and the kernels are already loaded."""

import runpy
import sys
from pathlib import Path
from unittest.mock import patch

from weasel.cli import run as weasel


def run_python(arguments):
    """As `python -m MODULE ...` or `python SCRIPT ...`. A failure raises its SystemExit."""
    start, folders = runpy.run_path, [str(Path(arguments[0]).parent.resolve())]
    if arguments[0] == "-m":
        start, folders, arguments = runpy.run_module, [], arguments[1:]
    try:
        with (
            patch.object(sys, "argv", list(arguments)),
            patch.object(sys, "path", folders + sys.path),
            patch.object(weasel, "run_command", _run_step),
            patch.object(weasel, "project_run", _run_here),
        ):
            start(arguments[0], run_name="__main__")
    except SystemExit as stop:
        if stop.code:
            raise


def _run_here(folder, *arguments, run=weasel.project_run, **options):
    """The default folder is the one where weasel was imported: the checkout itself."""
    run(Path.cwd(), *arguments, **options)


def _run_step(command, capture=False):
    """Stands in for the subprocess that `spacy project run` starts for each step."""
    python, *arguments = command
    assert python == sys.executable
    run_python(arguments)
