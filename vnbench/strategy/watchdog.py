"""Ends a run whose `select` waits for a thread or a process that will never answer, or for a late result."""

import _thread
import signal
import threading
import time
from collections.abc import Callable
from types import FrameType

from vnbench.errors import BudgetSpent
from vnbench.strategy.budget import BudgetTracker

_POLL_SECONDS = 0.5
# A process that uses less processor time than this between two polls is only waiting.
_IDLE_CPU_SECONDS = 0.01
# Ignored by default, so one that arrives after the run does nothing.
_SIGNAL = signal.SIGURG


class Interrupted(BaseException):
    """Raised inside `select` once its run has ended, past any `except Exception`."""


class Watchdog:
    """Watches one call of `select`, and calls `end_run` if it is stuck.

    It is stuck if another process has used the run, or if it goes on waiting after `BudgetSpent` has ended
    one of its threads. The watchdog also stops an evaluation that outlasts the time limit.
    """

    def __init__(self, tracker: BudgetTracker, end_run: Callable[[], None]) -> None:
        self._tracker = tracker
        self._end_run = end_run
        self._thread_hook = _ThreadHook.install()
        self._running = threading.Lock()
        self._ended = False

    @property
    def thread_ran_out(self) -> bool:
        """Whether `BudgetSpent` has ended one of the strategy's threads."""
        return self._thread_hook.called and self._tracker.ran_out

    def call(self, select: Callable[[], object]) -> object:
        """Return what `select` returns, or raise `Interrupted` from it if it is stuck."""
        # Python lets only the main thread handle signals.
        interruptible = threading.current_thread() is threading.main_thread()
        earlier_handler = signal.signal(_SIGNAL, self._interrupt) if interruptible else None
        self._running.acquire()
        # `threading` does not list this thread, so a strategy that joins all threads does not wait for it.
        _thread.start_new_thread(self._watch, (threading.get_ident() if interruptible else None,))
        try:
            return select()
        finally:
            self._running.release()
            if interruptible:
                signal.signal(_SIGNAL, earlier_handler or signal.SIG_DFL)

    def _watch(self, thread: int | None) -> None:
        was_stuck = False
        cpu_seconds = time.process_time()
        while not self._running.acquire(timeout=_POLL_SECONDS):
            self._tracker.set_alarm_if_late()
            idle = time.process_time() - cpu_seconds < _IDLE_CPU_SECONDS
            cpu_seconds = time.process_time()
            waiting = self.thread_ran_out and (idle or self._tracker.seconds_left == 0)
            stuck = waiting or self._tracker.guard.violated
            # One poll's delay lets an exception that is on its way arrive, with its traceback.
            if stuck and was_stuck:
                self._end_run()
                self._ended = True
            if self._ended and thread is not None:
                signal.pthread_kill(thread, _SIGNAL)
            was_stuck = stuck
        self._running.release()

    def _interrupt(self, number: int, frame: FrameType | None) -> None:
        in_select = self._running.locked() and frame is not None and frame.f_globals is not globals()
        if self._ended and in_select:
            raise Interrupted


class _ThreadHook:
    """A `threading.excepthook` that notes `BudgetSpent`, and prints no traceback for it.

    It stays installed, since a thread may outlive its run.
    """

    def __init__(self, earlier: Callable[[threading.ExceptHookArgs], object]) -> None:
        self.called = False
        self._earlier = earlier

    @classmethod
    def install(cls) -> "_ThreadHook":
        earlier = threading.excepthook
        hook = cls(earlier._earlier if isinstance(earlier, cls) else earlier)
        threading.excepthook = hook
        return hook

    def __call__(self, death: threading.ExceptHookArgs) -> None:
        if death.exc_value is not None and wraps_budget_spent(death.exc_value):
            self.called = True
        else:
            self._earlier(death)


# Raised while `BudgetSpent` is being handled, these are mistakes in the handler and no wrapping of it.
_MISTAKES = (ArithmeticError, AssertionError, AttributeError, LookupError, NameError, TypeError)


def wraps_budget_spent(error: BaseException) -> bool:
    """Return whether an exception is `BudgetSpent`, or a library's way of passing that on."""
    seen = set()
    link: BaseException | None = error
    while link is not None and id(link) not in seen:
        seen.add(id(link))
        if isinstance(link, BudgetSpent) or any(isinstance(each, BudgetSpent) for each in link.args):
            return True
        if isinstance(link, BaseExceptionGroup):
            return all(map(wraps_budget_spent, link.exceptions))
        if link.__cause__ is None and isinstance(link, _MISTAKES):
            return False
        link = link.__cause__ or link.__context__
    return False
