"""The reference pages keep up with the code."""

import re
from pathlib import Path

import pytest

from scripts import api_page

DOCS = Path(__file__).parents[2] / "docs"


def test_the_api_page_is_current():
    assert api_page.PAGE.read_text("utf-8") == api_page.page(), "Run `make docs`."


def test_an_undocumented_argument_is_refused():
    def tag(words, beam, limit):
        """Tag `words`.

        Args:
            beam: Its width, which the limit caps.
        """

    with pytest.raises(api_page.UndocumentedError, match="tag: describe limit in"):
        list(api_page.described("tag", tag))


def first_cells(section):
    """The names in the first column of the tables under a heading of components.md."""
    text = (DOCS / "components.md").read_text("utf-8").split(f"\n## {section}\n")[1]
    cells = re.findall(r"^\| (.+?) \|", text.split("\n## ")[0], re.M)
    return set(re.findall(r"`(\w+)`", " ".join(cells)))


def test_one_table_has_all_the_factories():
    assert first_cells("The factories") == set(api_page.factories())


def test_each_setting_of_a_factory_is_explained():
    settings = {key for config in api_page.factories().values() for key in config}
    assert settings <= first_cells("Settings")
