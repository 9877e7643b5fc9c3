"""A case file as plain data that remembers where each value was written."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from trigen_cli.case.limits import MAX_CASE_BYTES, MAX_EXTENDS
from trigen_cli.case.tables.text import FALLBACK_ENCODING, decode, quoted, read_bytes, shown_path
from trigen_cli.case.yaml_merge import merge, override
from trigen_cli.case.yaml_parse import parse_yaml
from trigen_cli.case.yaml_source import KeyPath, Source
from trigen_cli.errors import InputError
from trigen_cli.version import FORMAT, __version__

__all__ = ["Document", "KeyPath", "parse_override", "read_document"]


@dataclass(frozen=True)
class Document:
    """Treat `data` as read-only: documents made by `with_overrides` share their unchanged parts."""

    data: dict[str, Any]
    path: Path
    source: Source = field(repr=False, compare=False)

    def place(self, keys: KeyPath) -> str:
        """Where a key was given, as "case.yaml:24"; for an absent key, its nearest ancestor."""
        return self._source_of(keys).place

    def folder(self, keys: KeyPath) -> Path:
        """The folder that a relative path under this key starts from."""
        source = self._source_of(keys)
        # A mapping may be merged from several files; the one that named `file` counts.
        return source.child("file").folder

    def file(self, keys: KeyPath, name: str) -> Path:
        """The file that a key names. A case that was written on Windows runs anywhere."""
        return self.folder(keys) / name.replace("\\", "/")

    def with_overrides(
        self, overrides: Mapping[str, Any], origin: str = "--set", folder: Path | None = None
    ) -> "Document":
        """A copy with each dotted key set. None removes a key, and a mapping merges."""
        folder = Path.cwd() if folder is None else folder.absolute()
        data, source = self.data, self.source
        problems: list[str] = []
        for key, value in overrides.items():
            try:
                data, source = override(data, source, key, value, Source(f"{origin} {key}", None, folder, {}))
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(*problems)
        return Document(data, self.path, source)

    def _source_of(self, keys: KeyPath) -> Source:
        source = self.source
        for key in keys:
            if key not in source.children:
                return source._replace(children={})
            source = source.children[key]
        return source


def read_document(path: Path) -> Document:
    """Read a case file, merged over the files that it extends."""
    data, source = _read_chain(path, (), "")
    return Document(data, path, source)


def parse_override(text: str) -> tuple[str, Any]:
    """Split "dotted.key=value", and read the value as YAML."""
    key, _, value = (part.strip() for part in text.partition("="))
    if not key or not value:
        raise InputError(
            f"--set {quoted(text)} needs a key and a value, as in --set prices.gas.buy=0.03. "
            "The value null removes a key."
        )
    parsed, _ = parse_yaml(value, f"--set {key}", Path(), numbered=False)
    if parsed is None and value.lower() not in ("null", "~"):
        return key, value  # such as "#1", which YAML takes for a comment
    return key, parsed


def _read_chain(path: Path, children: tuple[Path, ...], asked_at: str) -> tuple[dict[str, Any], Source]:
    data, source = _read_file(path, asked_at)
    if "extends" not in data:
        return data, source
    base_name, place = data.pop("extends"), source.child("extends").place
    if not isinstance(base_name, str) or not base_name.isprintable() or not base_name:
        raise InputError(f"{place}: extends takes the name of one file, as in extends: base.yaml.")
    base, chain = path.parent / base_name.replace("\\", "/"), (*children, path)
    if any(_same_file(base, earlier) for earlier in chain):
        loop = " -> ".join(shown_path(link) for link in (*chain, base))
        raise InputError(f"{place}: extends goes round in a loop: {loop}. Remove one of these links.")
    if len(chain) >= MAX_EXTENDS:
        raise InputError(f"{place}: extends passes the limit of {MAX_EXTENDS} files. Merge some of them.")
    return merge(*_read_chain(base, chain, f"{place}: extends: "), data, source)


def _same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return False


def _check_legible(text: str, encoding: str, name: str) -> None:
    """No Western word has four accented letters in a row, so such a run shows another code page."""
    garbled = "\ufffd|[^\0-\x7f\xa0]{4}" if encoding == FALLBACK_ENCODING else "\ufffd"
    for number, line in enumerate(text.split("\n"), start=1):
        if not line.isascii() and re.search(garbled, re.split(r"(?:^|\s)#", line)[0]):
            raise InputError(
                f"{name}:{number}: this line is not legible as {encoding}. Save the file as UTF-8."
            )


def _read_file(path: Path, asked_at: str) -> tuple[dict[str, Any], Source]:
    name = shown_path(path)
    if path.suffix.lower() in (".csv", ".xlsx", ".xls", ".epw"):
        raise InputError(f"{asked_at}{name} is a table, not a case. Name it under series in a YAML file.")
    text, encoding = decode(read_bytes(path, MAX_CASE_BYTES, asked_at), name)
    _check_legible(text, encoding, name)
    data, source = parse_yaml(text, name, path.absolute().parent)
    if data is None:
        raise InputError(f"{asked_at}{name} is empty. Run trigen init for a case to start from.")
    if not isinstance(data, dict):
        raise InputError(
            f"{source.place}: a case is made of lines of key: value, such as series: demand.csv."
        )
    written = data.get("format")
    if isinstance(written, str) and re.fullmatch(r"[0-9]{1,9}", written):
        written = data["format"] = int(written)
    if isinstance(written, int | float) and written > FORMAT:
        raise InputError(
            f"{source.child('format').place}: this file is in format {written}, and trigen {__version__} "
            f"reads up to format {FORMAT}. Upgrade trigen."
        )
    return data, source
