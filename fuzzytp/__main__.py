"""The program's entry point, and how it ends."""

import contextlib
import os
import sys

INTERRUPTED, PIPE_CLOSED, OUR_FAULT = 130, 141, 70


def main() -> None:
    try:
        from fuzzytp.cli import run

        code = run(sys.argv[1:])
        sys.stdout.flush()
    except KeyboardInterrupt:
        code = INTERRUPTED
    except BrokenPipeError:
        with contextlib.suppress(OSError):  # or Python would complain as it flushes on the way out
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        code = PIPE_CLOSED
    except Exception:  # Python's own exit code, 1, would say that the problem has no plan
        import traceback

        traceback.print_exc()
        print("This is a fault in fuzzytp, not in your input. Please report it.", file=sys.stderr)
        code = OUR_FAULT
    sys.exit(code)


if __name__ == "__main__":
    main()
