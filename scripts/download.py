"""Fetch one corpus among project.yml's assets, and fail unless every checksum matches.

`spacy project assets` reports a failed download or a wrong checksum but still exits with 0.
"""

import hashlib
from http.client import HTTPException
from pathlib import Path
from urllib.request import urlopen

import srsly
import typer

from spacy_seqlab.files import write_whole

TIMEOUT_SECONDS = 60


def download(source: str, folder: Path) -> None:
    """Fill FOLDER from SOURCE, which is a URL or a local folder."""
    for asset in srsly.read_yaml("project.yml")["assets"]:
        path, expected = Path(asset["dest"]), asset["checksum"]
        if path.parent != folder:
            continue
        if not path.is_file() or checksum(path.read_bytes()) != expected:
            address = f"{source.rstrip('/')}/{path.name}"
            content = fetch(address, folder)
            if checksum(content) != expected:
                raise SystemExit(
                    f"{address}: the checksum is {checksum(content)}, not {expected}. Try again, "
                    "or train on another version with `spacy project run all . --vars.train ...`."
                )
            with write_whole(path) as stream:
                stream.write(content)
        print(f"{path}: checksum matches")


def fetch(address: str, folder: Path) -> bytes:
    try:
        if "://" not in address:
            return Path(address).read_bytes()
        with urlopen(address, timeout=TIMEOUT_SECONDS) as response:
            return response.read()
    except (OSError, HTTPException) as error:
        raise SystemExit(
            f"{address}: could not be fetched ({error}). Try again, or put the file in {folder}."
        ) from None


def checksum(content: bytes) -> str:
    # MD5 is what spaCy expects of an asset's checksum.
    return hashlib.md5(content, usedforsecurity=False).hexdigest()


if __name__ == "__main__":
    typer.run(download)
