"""Try a pair of formulation and back end in a process of its own, where a hang or a crash harms nothing."""

import threading
from collections.abc import Callable
from typing import Any, Self, TypeVar

from traglast.formulations.registry import Formulation, formulations, register_formulation
from traglast.solvers.backend import Backend
from traglast.solvers.registry import backends, register_backend
from traglast.workers import Worker, WorkerLost

T = TypeVar("T")


class Guard:
    """Runs one call at a time. `warm_up` runs in each new process, outside any time limit."""

    def __init__(self, warm_up: Callable[[], object]) -> None:
        self._warm_up = warm_up
        self._worker: Worker | None = None
        self._is_closed = False
        self._is_known: dict[tuple[str, str], bool] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._is_closed = True
        self._discard()

    def call(self, choice: tuple[str, str], seconds: float, function: Callable[..., T], *arguments: Any) -> T:
        """Raise `TimeoutError` after `seconds`, and `WorkerLost` if the process dies.

        A formulation or back end in `choice` that no other process can import, such as one from the running
        script, is tried in this one, where nothing can stop it.
        """
        worker = self._ready()
        if choice not in self._is_known:
            self._is_known[choice] = _teach(worker, *choice)
        if not self._is_known[choice]:
            return function(*arguments)
        is_late = threading.Event()

        def stop() -> None:
            is_late.set()
            worker.kill()

        timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), stop)
        timer.start()
        try:
            return worker.call(function, *arguments)
        except WorkerLost:
            self._discard()
            if is_late.is_set():
                raise TimeoutError(f"stopped after {seconds:g} s") from None
            raise WorkerLost("the process died") from None
        finally:
            timer.cancel()
            if is_late.is_set():
                self._discard()

    def _ready(self) -> Worker:
        if self._is_closed:
            raise WorkerLost("the work was stopped")
        if (worker := self._worker) is None:
            worker = self._worker = Worker()
            self._is_known = {}
            worker.call(self._warm_up)
        return worker

    def _discard(self) -> None:
        worker, self._worker = self._worker, None
        if worker is not None:
            worker.close()


def described(error: Exception) -> str:
    """One line on a crash."""
    text = " ".join(str(error).split())[:200]
    return text if isinstance(error, TimeoutError | WorkerLost) else f"{type(error).__name__}: {text}"


def _teach(worker: Worker, formulation: str, solver: str) -> bool:
    """Hand over what was registered in this process alone."""
    known, solvers = worker.call(_registered)
    new = [
        entry
        for entry in formulations()
        if entry.name == formulation and (entry.analysis, entry.name) not in known
    ]
    try:
        worker.call(_register, new, None if solver in solvers else backends().get(solver))
    except Exception:  # pickle has no one error for what it cannot carry
        return False
    return True


def _registered() -> tuple[set[tuple[str, str]], set[str]]:
    return {(entry.analysis, entry.name) for entry in formulations()}, set(backends())


def _register(new: list[Formulation], backend: Backend | None) -> None:
    for formulation in new:
        register_formulation(formulation)
    if backend is not None:
        register_backend(backend)
