"""Runs a command, and turns faults into messages and an exit status."""

import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from tnuos_pipeline.cli.arguments import parser
from tnuos_pipeline.domain.findings import InputError

_INTERRUPTED = 130


def print_faults(error: InputError) -> None:
    for each in error.faults:
        print(f"error: {each}", file=sys.stderr)
    if len(error.faults) > 1:
        print(f"{len(error.faults):,} faults.", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A console that lacks a symbol must not cost the user the answer.
            stream.reconfigure(errors="backslashreplace", line_buffering=True)
    arguments = parser().parse_args(argv)
    arguments.argv = list(sys.argv[1:] if argv is None else argv)
    try:
        module = import_module(f"tnuos_pipeline.cli.{arguments.module}")
        return getattr(module, arguments.command)(arguments) or 0
    except InputError as error:
        print_faults(error)
    except BrokenPipeError:  # As with `| head`.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        print(
            f"error: {error}. Check the disk's free space and the folder's permissions, then try "
            "again. Earlier results are untouched.",
            file=sys.stderr,
        )
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        return _INTERRUPTED
    return 1
