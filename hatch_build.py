"""Adds `top_level.txt` to the wheel's metadata, which Hatchling leaves out.

`spacy package` reads only that file to learn which distribution provides a registered function.
"""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class TopLevel(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._folder = TemporaryDirectory()
        file = Path(self._folder.name, "top_level.txt")
        file.write_text("spacy_seqlab\n", "utf-8")
        metadata = f"{self.build_config.builder.artifact_project_id}.dist-info"
        build_data["force_include"][str(file)] = f"{metadata}/{file.name}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._folder.cleanup()
