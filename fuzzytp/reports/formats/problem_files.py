"""A problem's keys as YAML or JSON, with a line for each row or route."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

_UNFOLDED = 2**30


def _dumped(value: Any, flow: bool | None) -> str:
    import yaml

    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    return yaml.dump(
        value, Dumper=dumper, default_flow_style=flow, sort_keys=False, allow_unicode=True, width=_UNFOLDED
    )


def in_line(value: list[Any] | dict[str, Any]) -> str:
    return _dumped(value, True).strip()


def to_yaml(fields: Mapping[str, Any]) -> str:
    text = _dumped({key: value for key, value in fields.items() if key != "constraints"}, None)
    lines = [f"- {in_line(one)}\n" for one in fields.get("constraints", ())]
    return "".join([text, "constraints:\n" * bool(lines), *lines])


def to_json(fields: Mapping[str, Any]) -> str:
    def line(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)

    def entry(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], list | dict):
            return "[\n    " + ",\n    ".join(map(line, value)) + "\n  ]"
        return line(value)

    return "{\n" + ",\n".join(f"  {line(key)}: {entry(value)}" for key, value in fields.items()) + "\n}\n"
