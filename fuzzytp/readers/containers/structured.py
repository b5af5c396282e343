"""YAML and JSON, to lists and mappings of text.

Every scalar stays as it was written, so NO is a name and 010 is ten. YAML is read from the parser's event
stream, which is ten times faster than its node tree.
"""

from __future__ import annotations

import json
import re
from typing import Any

from fuzzytp import limits
from fuzzytp.errors import InputError, excerpt


class Items(list[Any]):
    """A list that knows its line, and the lines of items that stand on other ones."""

    __slots__ = ("line", "lines")
    line: int
    lines: dict[Any, int]


class Entries(dict[str, Any]):
    """A mapping that knows its line, and that of each key."""

    __slots__ = ("line", "lines")
    line: int
    lines: dict[Any, int]


def _too_deep(place: str) -> InputError:
    return InputError(f"{place}: lists are nested deeper than the limit of {limits.NESTING}. Check the brackets.")


def _repeated(place: str, key: str) -> InputError:
    return InputError(f"{place}: the key '{excerpt(key)}' is repeated. Keep one of the two.")


def parse(text: str, name: str) -> Any:
    """What begins like JSON and is not may still be YAML, which allows more."""
    if "```" in text or "//" in text:  # the fence of a pasted block, or a comment line in JSON
        text = re.sub(r"(?m)^(?:```\w*|[ \t]*//.*)[ \t]*$", "", text)
    if not text.lstrip().startswith(("{", "[")):
        return _parse_yaml(text, name)

    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(entries := dict(pairs)) < len(pairs):
            seen: set[str] = set()
            for key, _ in pairs:
                if key in seen:
                    raise _repeated(name, key)
                seen.add(key)
        return entries

    if re.search(rf"(?:\[\s*){{{limits.NESTING + 1}}}", text[: 1 << 20]):
        raise _too_deep(name)
    try:
        return json.loads(text, object_pairs_hook=mapping, parse_float=str, parse_int=str, parse_constant=str)
    except RecursionError:
        raise _too_deep(name) from None
    except json.JSONDecodeError as error:
        if not re.search(
            r'"\s+["\d]|\d\s+["\d]|//|/\*', text[max(error.pos - 200, 0) : error.pos + 2]
        ):  # YAML would misread these
            try:
                return _parse_yaml(text, name)
            except InputError:
                pass
        found = excerpt(text[error.pos : error.pos + 20]) or "the end"
        raise InputError(
            f"{name}, line {error.lineno}: this is not valid JSON, at {found}: "
            f"{error.msg.lower()}. Check the commas, quotes and brackets."
        ) from None


def _parse_yaml(text: str, name: str) -> Any:
    import yaml

    # People indent with tabs and paste no-break spaces, and YAML allows neither.
    text = text.rstrip("\0\x1a").replace("\xa0", " ")
    if "\t" in text:
        text = re.sub(r"(?m)^[ \t]+", lambda match: match[0].expandtabs(2), text)
    try:
        return _Builder(name).build(yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)))
    except yaml.MarkedYAMLError as error:
        spelt = re.sub(r"(: +)>(?= ?[-.\d])", r"\1＞", re.sub(r"([:,\[-] *)>=", r"\1≥", text))
        if spelt != text:  # a > would begin a block of text
            return _parse_yaml(spelt, name)
        mark = error.problem_mark or error.context_mark
        line = min(mark.line if mark else 0, text.rstrip().count("\n"))
        found = excerpt(text.split("\n", line + 1)[line])
        remedy = "Check the brackets and the indentation, and put quotes around a lone - or a name with : or #."
        raise InputError(
            f"{name}, line {line + 1}: this is not valid YAML ({error.problem}): {found}. {remedy}"
        ) from None
    except (yaml.YAMLError, UnicodeError) as error:
        raise InputError(
            f"{name}: this is not valid YAML ({excerpt(error)}). Remove the character that it names."
        ) from None


def _is_open(text: str) -> bool:
    return text.count("(") > text.count(")") or (text.startswith("<(") and not text.endswith(">"))


class _Open:
    """A list or mapping whose end has not come yet. A mapping's items are its keys and values in turn."""

    __slots__ = ("anchor", "flow", "items", "joined_until", "size_before")

    def __init__(self, line: int, anchor: str | None, size_before: int, flow: bool) -> None:
        self.items, self.anchor, self.size_before, self.flow = Items(), anchor, size_before, flow
        self.items.line, self.items.lines, self.joined_until = line, {}, -1

    def absorbs(self, event: Any) -> bool:
        """YAML splits (1,2,3) at its commas inside [...] or {...}. This joins a piece to the one before."""
        value = event.value
        if self.joined_until >= 0:
            last = self.items[-1]
            if not value:
                return True  # the empty value that a mapping gives each piece
            if (
                isinstance(last, str)
                and _is_open(last)
                and len(last) < 1000
                and (not value.startswith("(") or last.startswith(("((", "<(")))
            ):
                self.items[-1] += ("," if event.start_mark.index - self.joined_until == 1 else ", ") + value
                self.joined_until = event.end_mark.index
                return True
        self.joined_until = event.end_mark.index if "(" in value and _is_open(value) else -1
        return False


class _Builder:
    def __init__(self, name: str) -> None:
        self._name, self._anchors = name, dict[str, tuple[Any, int]]()

    def build(self, events: Any) -> Any:
        import yaml

        stack, size, aliased = [_Open(1, None, 0, False)], 0, 0
        for event in events:
            kind, top, line = type(event), stack[-1], event.start_mark.line + 1
            if kind is yaml.ScalarEvent:
                value, size = event.value, size + 1
                if not event.style:
                    if top.flow and top.absorbs(event):
                        continue
                    value = None if value in ("", "~", "null", "Null", "NULL") else value
                if event.anchor:
                    self._anchors[event.anchor] = value, 1
            elif kind is yaml.SequenceStartEvent or kind is yaml.MappingStartEvent:
                stack.append(_Open(line, event.anchor, size, event.flow_style))
                if len(stack) > limits.NESTING + 1:
                    raise _too_deep(f"{self._name}, line {line}")
                continue
            elif kind is yaml.SequenceEndEvent or kind is yaml.MappingEndEvent:
                done, top, size = stack.pop(), stack[-1], size + 1
                value, line = (
                    done.items if kind is yaml.SequenceEndEvent else self._mapping(done.items),
                    done.items.line,
                )
                if done.anchor:
                    self._anchors[done.anchor] = value, size - done.size_before
            elif kind is yaml.AliasEvent:
                if event.anchor not in self._anchors:
                    raise InputError(
                        f"{self._name}, line {line}: *{excerpt(event.anchor)} names no anchor above it. "
                        "Put quotes around a name that begins with *."
                    )
                value, added = self._anchors[event.anchor]
                size += added
                if (aliased := aliased + added) > limits.ALIAS_VALUES:
                    raise InputError(
                        f"{self._name}, line {line}: aliases add more than the "
                        f"limit of {limits.ALIAS_VALUES:,} values. Write them out."
                    )
            else:
                continue
            if line != top.items.line:
                top.items.lines[len(top.items)] = line
            top.items.append(value)
        documents = [document for document in stack[0].items if document is not None]
        if len(documents) > 1:
            raise InputError(
                f"{self._name}: it holds {len(documents)} documents, parted by ---. Put each in a file of its own."
            )
        return documents[0] if documents else None

    def _mapping(self, items: Items) -> Entries:
        """Merged keys stand where their << does. A mapping's own key wins, and then the earliest merge's."""
        entries, written = Entries(), set[str]()
        entries.line, entries.lines = items.line, {}
        for position in range(0, len(items), 2):
            key, value = items[position], items[position + 1] if position + 1 < len(items) else None
            line = items.lines.get(position, items.line)
            place = f"{self._name}, line {line}"
            if not isinstance(key, str):
                raise InputError(f"{place}: a key is missing or is not text. Write it like supply: [16, 20].")
            if key == "<<" and key in written:
                raise InputError(f"{place}: the key << is repeated. Merge several mappings in one, like <<: [*a, *b].")
            if key in written:
                raise _repeated(place, key)
            written.add(key)
            if key != "<<":
                entries[key], entries.lines[key] = value, line
                continue
            for merged in value if isinstance(value, list) else [value]:
                if not isinstance(merged, dict):
                    raise InputError(
                        f"{place}: << merges mappings, and {excerpt(merged)} is none. Write it like <<: *a."
                    )
                entries.update({name: entry for name, entry in merged.items() if name not in entries})
        return entries
