"""A Prefect server for one run, where the user has configured none."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from filelock import FileLock
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker, PrefectConsoleHandler
from prefect.server.api.server import SubprocessASGIServer
from prefect.settings import get_current_settings, temporary_settings

WORKERS_CONSOLE_LEVEL = "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"  # read by each process as it starts

# Defaults only: the user's own profile wins.
QUIET_AND_OFFLINE: dict[Any, Any] = {
    "server.analytics_enabled": False,
    "cloud.enable_orchestration_telemetry": False,
    "server.ephemeral.startup_timeout_seconds": 120,
    "server.logging_level": "CRITICAL",
    # Without these a short-lived server drops its task history.
    "server.services.task_run_recorder.batch_size": 500,
    "server.services.task_run_recorder.flush_interval": 0.5,
    "server.services.event_persister.batch_size": 500,
    # It must not act on the deployments that a real server keeps in the same database.
    "server.services.scheduler.enabled": False,
    "server.services.late_runs.enabled": False,
}


@contextmanager
def _quiet_console() -> Iterator[None]:
    """The command prints its own progress and errors. Logs still reach the server."""
    handlers = [handler for handler in logging.getLogger().handlers if isinstance(handler, PrefectConsoleHandler)]
    levels = [handler.level for handler in handlers]
    for handler in handlers:
        handler.setLevel(logging.CRITICAL)
    workers_level = WORKERS_CONSOLE_LEVEL not in os.environ
    os.environ.setdefault(WORKERS_CONSOLE_LEVEL, "CRITICAL")
    try:
        yield
    finally:
        if workers_level:
            del os.environ[WORKERS_CONSOLE_LEVEL]
        for handler, level in zip(handlers, levels, strict=True):
            handler.setLevel(level)


@contextmanager
def prefect_server() -> Iterator[None]:
    with temporary_settings(set_defaults=QUIET_AND_OFFLINE), _quiet_console():
        settings = get_current_settings()
        if settings.api.url:
            yield
            return
        server = SubprocessASGIServer()
        settings.home.mkdir(parents=True, exist_ok=True)
        try:
            # Two first starts on one home would race to migrate its database.
            with FileLock(settings.home / "spanwise-start.lock"), temporary_settings({"logging.level": "CRITICAL"}):
                server.start()
            with temporary_settings({"api.url": server.api_url}):
                try:
                    yield
                finally:
                    APILogWorker.drain_all(timeout=10)
                    EventsWorker.drain_all(timeout=10)
        finally:
            server.stop()
