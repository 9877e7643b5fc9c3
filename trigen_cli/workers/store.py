"""Finished results on disk, so that an interrupted run does only what is left."""

import hashlib
import json
import uuid
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from trigen_cli.errors import OutputError
from trigen_cli.version import __version__


def key_of(*inputs: Any) -> str:
    """A hash of the version and of all that a result depends on: JSON values, or things with a full repr."""
    text = json.dumps([__version__, *inputs], sort_keys=True, default=repr)
    return hashlib.sha256(text.encode()).hexdigest()


@dataclass(frozen=True)
class ResultStore:
    """One JSON file for each key. Several processes may share a folder."""

    folder: Path

    def get(self, key: str) -> Any:
        """What was put under the key; None if nothing was, or if the file is damaged."""
        try:
            return json.loads(self._path(key).read_bytes())
        except (OSError, ValueError):
            return None

    def put(self, key: str, result: Any) -> None:
        """The file appears whole or not at all."""
        path = self._path(key)
        draft = path.with_suffix(f".{uuid.uuid4().hex}.part")
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            draft.write_text(json.dumps(result), encoding="utf-8")
            draft.replace(path)
        except OSError as error:
            raise OutputError(
                f"Cannot store a result in {self.folder}: {error.strerror}. Choose another folder with --out."
            ) from error
        finally:
            with suppress(OSError):
                draft.unlink()

    def _path(self, key: str) -> Path:
        return self.folder / f"{key}.json"
