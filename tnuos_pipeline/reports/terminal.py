"""Tables and steps as plain text."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence

from tnuos_pipeline.reports.working import Step

WIDTH = 100
_FIGURE = re.compile(r"[-+]?£?[\d,.]+%?|-|not known|")


def aligned(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Figures line up on the right, and words on the left."""
    body = [[str(cell) for cell in row] for row in rows]
    lines: list[list[str]] = [[] for _ in range(len(body) + 1)]
    for column in zip(header, *body, strict=True):
        width, figures = max(map(len, column)), all(map(_FIGURE.fullmatch, column[1:]))
        for line, cell in zip(lines, column, strict=True):
            line.append(cell.rjust(width) if figures else cell.ljust(width))
    return "\n".join("  ".join(line).rstrip() for line in lines)


def step_lines(steps: Sequence[Step]) -> Iterator[str]:
    for number, step in enumerate(steps, 1):
        yield f"\n{number}. {step.title}"
        for block in step.blocks:
            if "text" in block:
                yield textwrap.fill(
                    block["text"], WIDTH, initial_indent="   ", subsequent_indent="   "
                )
            elif "formula" in block:
                yield f"     {block['formula']}"
            else:
                yield textwrap.indent(aligned(block["header"], block["rows"]), "     ")
