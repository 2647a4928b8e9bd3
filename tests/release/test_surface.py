"""The public surface may only grow. A release's surface.txt is never edited to make this pass."""

from pathlib import Path

import pytest

from tests.release.surface import broken, surface

ROOT = Path(__file__).parents[2]


def test_all_that_was_public_still_is(release):
    released = (release / "surface.txt").read_text("utf-8").splitlines()
    shown = [line.removeprefix("import ") for line in released if line.startswith("import ")]
    lost = list(broken(released, surface(ROOT, shown)))
    assert not lost, "\n".join(["No longer so:", *lost])


@pytest.mark.parametrize(
    ("old", "new", "is_kept"),
    [
        ("f(a, b=1)", "f(a, b=1, c=2, *, d=3)", True),
        ("f(a, *, b=1)", "f(a=0, b=1)", True),
        ("f.name", "f.name(a)", True),
        ("f(a, b=1)", "f(a, b=2)", False),
        ("f(a, b=1)", "f(a, c=2, b=1)", False),
        ("f(a, b=1)", "f(a, *, b=1)", False),
        ("f(a, *, b=1)", "f(a)", False),
        ("f(a)", "f(a, b)", False),
        ("f(a, **more)", "f(a)", False),
        ("f(a)", "g(a)", False),
        ("seqlab tag --to = None", "seqlab tag --to = 'conll'", False),
        ("seqlab tag argument 1 is required", "seqlab tag argument 1 = None", True),
        ("seqlab tag", "seqlab tag\nseqlab tag --to is required", False),
        ("seqlab tag", "seqlab tag\nseqlab train --to is required", True),
    ],
)
def test_what_counts_as_growth(old, new, is_kept):
    assert (not any(broken([old], new.splitlines()))) == is_kept
