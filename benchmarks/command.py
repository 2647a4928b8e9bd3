"""A function as a command, whose errors are one message."""

from collections.abc import Callable

import typer

from spacy_seqlab.errors import SeqlabError


def run_command(function: Callable[..., None], name: str) -> None:
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
    app.command()(function)
    try:
        app(prog_name=name)
    except SeqlabError as error:
        raise SystemExit(str(error)) from None
