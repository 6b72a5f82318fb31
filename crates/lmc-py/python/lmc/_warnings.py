import inspect
import warnings
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")


class RiskGroupWarning(UserWarning):
    """Something that a person should know before trusting a result."""


def warn(message: str) -> None:
    """Points at the first caller outside this package."""
    level, frame = 1, inspect.currentframe()
    while frame and Path(frame.f_code.co_filename).parent == Path(__file__).parent:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, RiskGroupWarning, stacklevel=level)


def relayed(outcome: tuple[T, list[str]]) -> T:
    """A job's result, once its warnings are raised."""
    result, messages = outcome
    for message in messages:
        warn(message)
    return result
