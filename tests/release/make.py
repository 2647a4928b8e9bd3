"""Pin a release: write the folder, such as v0.1.0/, that the tests beside this file read.

    mkdir /tmp/release && git archive COMMIT | tar -x -C /tmp/release
    python -m venv /tmp/old && /tmp/old/bin/pip install --editable /tmp/release
    /tmp/old/bin/python tests/release/make.py /tmp/release tests/release/vVERSION

Use the oldest Python and NumPy that the release supports, since newer ones read their pickles.
Once a release is pinned, its folder stays as it is.
"""

import io
import os
import re
import shutil
import sys
import tarfile
import tempfile
from pathlib import Path

# Those whose Python needs no pipeline from a shell command, and no cluster.
PAGES = [
    *["architecture", "components", "confidence", "crf", "dialogue", "explain", "hmm"],
    *["language-models", "models", "neural", "saved-models", "segmentation", "unlabelled"],
]


def make(checkout, output):
    sys.path.append(str(Path(__file__).parents[2]))
    import spacy_seqlab
    from tests.release import make_fixtures, surface

    if not Path(spacy_seqlab.__file__).is_relative_to(checkout):
        sys.exit(f"This Python imports {spacy_seqlab.__file__}. Install {checkout} in it.")
    (output / "programs").mkdir(parents=True)
    lines = surface.surface(checkout, surface.shown_in_docs(checkout))
    (output / "surface.txt").write_text("\n".join(lines), "utf-8")
    for page in [checkout / "README.md", *(checkout / f"docs/{name}.md" for name in PAGES)]:
        blocks = re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
        (output / f"programs/{page.stem}.txt").write_text("\n\n".join(blocks), "utf-8")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        shutil.copytree(checkout / "configs", "configs")
        make_fixtures.make(checkout / "corpus")
        pack(output / "fixtures.tar.xz", [folder, checkout, Path(__file__).parents[2], sys.prefix])
        os.chdir(output)


def pack(archive, local_paths):
    """As one stream, in which the copies of a model in its pickles take no room."""
    with tarfile.open(archive, "w:xz") as tar:
        for path in sorted(filter(Path.is_file, Path().rglob("*"))):
            data, entry = path.read_bytes(), tarfile.TarInfo(path.as_posix())
            for unwanted in [*map(str, local_paths), "cloudpickle", "CodeType"]:
                if unwanted.encode() in data:
                    sys.exit(f"{path} holds {unwanted}, and may not open on another machine.")
            entry.size = len(data)
            tar.addfile(entry, io.BytesIO(data))


if __name__ == "__main__":
    make(*(Path(argument).resolve() for argument in sys.argv[1:]))
