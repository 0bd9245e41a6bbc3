"""An installed lenspair, at work in one folder."""

import json
import subprocess
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from project import Argument, require

LONGEST_COMMAND_SECONDS = 120


@dataclass(frozen=True)
class Program:
    command: list[Argument]
    variables: dict[str, str]
    """Its whole environment."""
    samples: Path
    folder: Path
    separator: str
    """What a user of its system types between a folder and a file."""

    def working_in(self, folder: Path) -> "Program":
        folder.mkdir(parents=True, exist_ok=True)
        return replace(self, folder=folder)

    def with_inventory(self, name: str) -> "Program":
        return replace(self, variables={**self.variables, "LENSPAIR_DB": name})

    def path(self, *parts: str) -> str:
        return self.separator.join(parts)

    def attempt(self, *arguments: str, typed: str = "") -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            [*self.command, *arguments],
            cwd=self.folder,
            env=self.variables,
            input=typed,
            capture_output=True,
            encoding="utf-8",
            timeout=LONGEST_COMMAND_SECONDS,
        )

    def run(self, *arguments: str, typed: str = "") -> Any:
        """Must succeed. Returns its JSON."""
        ended = self.attempt(*arguments, "--format", "json", typed=typed)
        require(ended.returncode == 0, f"lenspair {' '.join(arguments)} ended with {ended.returncode}: {ended.stderr}")
        return json.loads(ended.stdout)

    def refuses(self, *arguments: str, saying: str) -> None:
        ended = self.attempt(*arguments)
        is_refused = ended.returncode == 1 and saying in ended.stderr
        require(is_refused, f"lenspair {' '.join(arguments)} ended with {ended.returncode}: {ended.stderr}")
