"""A problem's keys as YAML or JSON, with a line for each row or route."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

_UNFOLDED = 2**30


def to_yaml(fields: Mapping[str, Any]) -> str:
    import yaml

    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    text: str = yaml.dump(
        dict(fields), Dumper=dumper, default_flow_style=None, sort_keys=False, allow_unicode=True, width=_UNFOLDED
    )
    return text


def to_json(fields: Mapping[str, Any]) -> str:
    def line(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)

    def entry(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], list | dict):
            return "[\n    " + ",\n    ".join(map(line, value)) + "\n  ]"
        return line(value)

    return "{\n" + ",\n".join(f"  {line(key)}: {entry(value)}" for key, value in fields.items()) + "\n}\n"
