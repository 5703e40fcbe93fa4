"""Errors that a user can mend. Anything else that is raised is a fault in Spanwise."""

from collections.abc import Iterable
from dataclasses import dataclass

SHOWN_PROBLEMS = 50


@dataclass(frozen=True)
class Problem:
    """One thing wrong with the input: where it is, what it is and how to mend it."""

    file: str
    message: str
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        place = [self.file, None if self.row is None else f"row {self.row}", self.column]
        return f"{', '.join(part for part in place if part)}: {self.message}"


def list_problems(problems: Iterable[Problem], limit: int | None = SHOWN_PROBLEMS) -> str:
    """One line for each distinct problem, in the order of the files' rows."""
    ordered = sorted(dict.fromkeys(problems), key=lambda problem: (problem.file, problem.row or 0))
    lines = [str(problem) for problem in ordered[:limit]]
    if len(ordered) > len(lines):
        lines.append(f"... and {len(ordered) - len(lines):,} more; `spanwise check` lists them all.")
    return "\n".join(lines)


class SpanwiseError(Exception):
    """The command cannot go on, for a reason that the message gives in the user's terms."""


class InputError(SpanwiseError):
    """Unusable input."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return list_problems(self.problems)
