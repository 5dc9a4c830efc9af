"""The error that a user can mend."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the file or value, the cause, and what to do."""


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence offering the nearest of `choices`, or listing them all if none is near."""
    known = sorted(choices)
    near = get_close_matches(word.lower(), known, n=1)
    return f"Did you mean {near[0]}?" if near else f"Choose from {', '.join(known)}."
