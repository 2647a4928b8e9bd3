"""Build a wheel of a trained pipeline that requires spacy-seqlab."""

import sys
from importlib.metadata import version as installed_version
from pathlib import Path
from tempfile import TemporaryDirectory

import srsly
import typer
from spacy.cli.package import package as write_package
from spacy.util import run_command


def package(
    pipeline: Path, output: Path, name: str = "seqlab", version: str = "0.1.0", code: str = ""
) -> None:
    """Write a wheel of PIPELINE into the folder OUTPUT."""
    meta = srsly.read_json(pipeline / "meta.json")
    # spaCy finds a plugin's requirement by itself only if setuptools built the plugin.
    others = [line for line in meta.get("requirements", []) if not line.startswith("spacy-seqlab")]
    meta["requirements"] = [*others, f"spacy-seqlab>={installed_version('spacy-seqlab')}"]

    # A used build folder would add an earlier pipeline's files to the wheel.
    with TemporaryDirectory() as scratch:
        meta_path = Path(scratch, "meta.json")
        srsly.write_json(meta_path, meta)
        write_package(
            pipeline,
            Path(scratch),
            meta_path=meta_path,
            code_paths=[Path(code)] if code else [],
            name=name,
            version=version,
            create_sdist=False,
            silent=False,
        )
        (setup,) = Path(scratch).glob("*/setup.py")
        pip_wheel = [sys.executable, "-m", "pip", "wheel", "--no-deps", "--use-pep517"]
        run_command([*pip_wheel, "--wheel-dir", str(output), str(setup.parent)])
    print(f"The wheel is in {output}")


if __name__ == "__main__":
    typer.run(package)
