"""YAML as mappings, lists and text.

Scalars stay text and the scenario's types convert them. So `1e6` is a number where one is expected,
and `007` or `no` is a name where one is expected, though YAML 1.1 would have it otherwise.
"""

import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from ..errors import BadInputError

MAX_VALUES = 300_000  # with every alias written out
MAX_DEPTH = 20
NULLS = ("", "~", "null", "Null", "NULL")
Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def parse_yaml(text: str, path: Path) -> Any:
    """Return a document's mappings, lists and text. Raises BadInputError with the line."""
    try:
        return _Builder(yaml.parse(text, Loader), path).document()
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        mark, cause = error.problem_mark, error.problem
        if mark and "\t" in [*text.split("\n"), ""][mark.line][: mark.column + 1]:
            cause = "a tab, where YAML needs spaces"
        raise BadInputError(f"{path}: {line}bad YAML: {cause}") from None
    except yaml.YAMLError as error:
        raise BadInputError(f"{path}: bad YAML: {str(error).splitlines()[0]}") from None


class _Builder:
    """Builds the tree from the parser's events."""

    def __init__(self, events: Iterator[Any], path: Path) -> None:
        self._events, self._path = events, path
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._values = 0

    def document(self) -> Any:
        """Return the one document of the stream."""
        tree = None
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                value = self._value(event, 0)
                if tree is not None and value is not None:
                    raise self._error(event, "more than one YAML document")
                tree = tree if value is None else value
        return tree

    def _value(self, event: Any, depth: int, is_text: bool = False) -> Any:
        before, self._values = self._values, self._values + 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(event, f"bad YAML: unknown alias *{event.anchor}")
            value, size = self._anchors[event.anchor]
            self._values += size
        if self._values > MAX_VALUES or depth > MAX_DEPTH:
            limit = f"{MAX_VALUES} values, aliases included, or {MAX_DEPTH} levels"
            raise self._error(event, f"more than the limit of {limit}")
        if isinstance(event, yaml.AliasEvent):
            return value
        if isinstance(event, yaml.ScalarEvent):
            value = None if not (event.style or is_text) and event.value in NULLS else event.value
            if is_text:  # macOS spells an accent as a letter of its own
                value = unicodedata.normalize("NFC", event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(item, depth + 1) for item in self._until_end()]
        else:
            value = self._mapping(depth)
        if event.anchor:
            self._anchors[event.anchor] = value, self._values - before
        return value

    def _mapping(self, depth: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        for event in self._until_end():
            if not isinstance(key := self._value(event, depth + 1, is_text=True), str):
                raise self._error(event, "a key should be plain text")
            if key in own:
                raise self._error(event, f"{key}: given twice")
            own[key] = self._value(next(self._events), depth + 1, is_text=key in ("name", "node"))
        merged = own.pop("<<", [])
        for inherited in merged if isinstance(merged, list) else [merged]:
            if not isinstance(inherited, dict):
                raise self._error(event, "<< should name a mapping")
            own = inherited | own
        return own

    def _until_end(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _error(self, event: Any, cause: str) -> BadInputError:
        return BadInputError(f"{self._path}: line {event.start_mark.line + 1}: {cause}")
