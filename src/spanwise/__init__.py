"""Structural reassessment of overhead power lines."""

from importlib import import_module

__version__ = "0.1.0"

__all__ = [
    "InputError",
    "Run",
    "SpanwiseError",
    "Study",
    "assess",
    "explain",
    "load_study",
    "open_run",
    "write_report",
]


def __getattr__(name: str) -> object:
    """The names of spanwise.api, imported on first use so that the command starts without pandas."""
    if name == "api" or name in __all__:
        api = import_module("spanwise.api")
        return api if name == "api" else getattr(api, name)
    raise AttributeError(f"module 'spanwise' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
