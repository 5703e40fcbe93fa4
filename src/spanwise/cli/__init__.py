"""The `spanwise` command. Each module here lists its COMMANDS, and imports the heavy libraries only when one runs."""

import atexit
import gc
import pkgutil
import signal
import sys
import traceback
from collections.abc import Sequence
from importlib import import_module

from cyclopts import App, CycloptsError

from spanwise import __version__
from spanwise.cli.terminal import ExitStatus, fail, print_any_text
from spanwise.errors import SpanwiseError
from spanwise.flows.tuning import tune_process


class Terminated(KeyboardInterrupt):
    """SIGTERM, raised so that it clears up as Ctrl-C does."""


def _terminate(*_: object) -> None:
    raise Terminated


def build_app() -> App:
    app = App(name="spanwise", help="Structural reassessment of overhead power lines.", version=__version__)
    app.suppress_keyboard_interrupt = False
    for module in pkgutil.iter_modules(__path__):
        for command in getattr(import_module(f"{__name__}.{module.name}"), "COMMANDS", ()):
            app.command(command)
    return app


def run_command(arguments: Sequence[str]) -> int:
    try:
        return int(build_app()(list(arguments), exit_on_error=False, result_action="return_value") or ExitStatus.DONE)
    except CycloptsError:  # it has printed its own message
        return ExitStatus.UNUSABLE_INPUT
    except KeyboardInterrupt as signalled:
        fail("Stopped. Results published before are unchanged.")
        return ExitStatus.TERMINATED if isinstance(signalled, Terminated) else ExitStatus.INTERRUPTED
    except SpanwiseError as error:
        fail(str(error))
        return ExitStatus.UNUSABLE_INPUT
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        fail(f"{place}{error.strerror or error}. Results published before are unchanged.")
        return ExitStatus.FAULT
    except Exception:
        traceback.print_exc()
        fail("This is a fault in Spanwise, not in your input. Results published before are unchanged.")
        return ExitStatus.FAULT


def main() -> None:
    tune_process()
    print_any_text()
    atexit.register(gc.freeze)  # spares a last walk over every object
    signal.signal(signal.SIGTERM, _terminate)
    sys.exit(run_command(sys.argv[1:]))
