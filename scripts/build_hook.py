"""Puts conf/ and the commit into the wheel. An editable install reads both from the checkout."""

import runpy
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class PackageData(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            return
        self._scratch = tempfile.TemporaryDirectory()
        stamp = Path(self._scratch.name, "COMMIT")
        stamp.write_text(
            runpy.run_path(str(Path(self.root, "sweep", "support", "version.py")))["commit"]()
        )
        build_data["force_include"].update({"conf": "sweep/conf", str(stamp): "sweep/COMMIT"})
