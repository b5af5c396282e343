"""--method FILE.py:FUNCTION. This is the only place where a user's file is run, and only a flag leads here."""

from __future__ import annotations

import contextlib
import sys
import types
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any

from fuzzytp.errors import InputError, excerpt, listing
from fuzzytp.models.solve import own_method


class _Function:
    """Carries its file's text, so that it can be sent to another process or machine. What it prints is no result."""

    def __init__(self, file: str, name: str, source: bytes) -> None:
        self.file, self.__name__, self._source = file, name, source

    def __call__(self, *arguments: Any) -> Any:
        with contextlib.redirect_stdout(sys.stderr):
            return self.loaded()(*arguments)

    def loaded(self) -> Callable[..., Any]:
        try:
            with contextlib.redirect_stdout(sys.stderr):
                module = _module(self.file, self._source)
        except SyntaxError as error:
            raise InputError(
                f"{self.file}, line {error.lineno}: this is not valid Python ({error.msg}). Correct it."
            ) from None
        except (Exception, SystemExit) as error:
            raise InputError(
                f"{self.file} failed {own_method.where(error, self)}: {type(error).__name__}: {excerpt(error, 200)}"
            ) from None
        if not callable(function := getattr(module, self.__name__, None)):
            names = [name for name, one in vars(module).items() if getattr(one, "__module__", None) == module.__name__]
            has = f"It has {listing(names)}." if names else "Define one that takes costs, supply and demand."
            missing = f"it has no function '{excerpt(self.__name__)}'" if self.__name__ else "no function is named"
            raise InputError(f"{self.file}: {missing}. Write --method {self.file}:NAME. {has}")
        return function


@lru_cache(maxsize=16)
def _module(file: str, source: bytes) -> types.ModuleType:
    """As for a script, the files beside it can be imported."""
    name = f"fuzzytp_method_{Path(file).stem}"
    module = sys.modules[name] = types.ModuleType(name)
    module.__file__ = file
    sys.path.append(str(Path(file).resolve().parent))
    exec(compile(source, file, "exec"), vars(module))
    return module


def method(text: str | None) -> own_method.Given | None:
    """A name stays as it is."""
    if text is None or ".py" not in text:
        return text
    file, _, name = (text, "", "") if text.endswith(".py") else text.rpartition(":")
    try:
        function = _Function(file, name.strip(), Path(file).read_bytes())
    except (OSError, ValueError) as error:
        why = getattr(error, "strerror", None) or error
        raise InputError(
            f"{excerpt(file or text, 200)}: cannot read ({why}). Write --method like mine.py:zero_suffix."
        ) from None
    function.loaded()
    return function
