"""The program's entry point, and how it ends."""

import contextlib
import gc
import os
import sys
import threading

INTERRUPTED, PIPE_CLOSED, OUR_FAULT = 130, 141, 70


def _stand_in_for_closed_streams() -> None:
    """Reading or writing then fails as it would on the closed stream, and messages go nowhere."""
    for name, access, mode in (("stdin", os.O_WRONLY, "r"), ("stdout", os.O_RDONLY, "w"), ("stderr", os.O_WRONLY, "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, os.fdopen(os.open(os.devnull, access), mode))


def _discard_output() -> None:
    """Or Python would complain as it flushes on the way out."""
    with contextlib.suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _flush() -> None:
    try:
        sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError:  # which the command has met and reported
        _discard_output()


def main() -> None:
    _stand_in_for_closed_streams()
    try:
        from fuzzytp.cli import run

        code = run()
        _flush()
    except KeyboardInterrupt:
        code = INTERRUPTED
    except BrokenPipeError:
        _discard_output()
        code = PIPE_CLOSED
    except Exception:  # Python's own exit code, 1, would say that the problem has no plan
        import traceback

        traceback.print_exc()
        print("This is a fault in fuzzytp, not in your input. Please report it.", file=sys.stderr)
        code = OUR_FAULT
    if any(thread.name in ("HiGHS", "sites") for thread in threading.enumerate()):
        with contextlib.suppress(OSError):  # it was given up on, and Python would wait for it
            sys.stderr.flush()
            sys.stdout.flush()
        os._exit(code)
    gc.freeze()  # or Python would search every object for cycles on the way out
    sys.exit(code)


if __name__ == "__main__":
    main()
