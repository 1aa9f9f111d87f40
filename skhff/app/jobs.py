"""Work runs in a process of its own, so that Cancel can stop it and the page stays quick."""

import contextlib
import multiprocessing
import shutil
import signal
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from skhff.commands.arguments import in_words


class Workers:
    """Keeps one process ready, which has done its imports."""

    def __init__(self) -> None:
        self._idle, self._lock = [_start()], threading.Lock()

    def take(self) -> tuple[Any, Any]:
        with self._lock:
            worker = self._idle.pop() if self._idle else None
        return worker if worker and worker[0].is_alive() else _start()

    def put_back(self, worker: tuple[Any, Any]) -> None:
        with self._lock:
            if self._idle:
                worker[0].kill()
            else:
                self._idle.append(worker)


class Job:
    """Runs a plan. `finish` gets its findings, or why it failed; after `cancel` it gets nothing."""

    def __init__(
        self, workers: Workers, plan: Any, root: Path, finish: Callable[..., None]
    ) -> None:
        self.done, self._over, self._lock = 0.0, False, threading.Lock()
        self._folder = Path(tempfile.mkdtemp(dir=root))
        for file in plan.files.values():  # by their bare names, as on the user's command line
            shutil.copy(file.path, self._folder)
        if plan.made:
            (self._folder / plan.made[0]).write_text(plan.made[1], "utf-8")
        self._worker = workers.take()
        threading.Thread(
            target=self._follow, args=[workers, plan.line, finish], daemon=True
        ).start()

    def _follow(self, workers: Workers, line: list[str], finish: Callable[..., None]) -> None:
        pipe = self._worker[1]
        try:
            pipe.send((self._folder, line))
            while isinstance(answer := pipe.recv(), float):
                self.done = answer
        except (EOFError, OSError):
            answer = "The work stopped, perhaps for lack of memory. Choose fewer signals."
        with self._lock:
            cancelled, self._over = self._over, True
        shutil.rmtree(self._folder, ignore_errors=True)
        workers.put_back(self._worker if self._worker[0].is_alive() and not cancelled else _start())
        if not cancelled:
            finish(self, answer)

    def cancel(self) -> None:
        with self._lock:
            if not self._over:
                self._over = True
                self._worker[0].kill()


def _start() -> tuple[Any, Any]:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=[theirs], daemon=True)
    process.start()
    theirs.close()
    return process, ours


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the server's to handle
    from skhff.commands.calls import parsed
    from skhff.commands.work import work

    with contextlib.suppress(EOFError, OSError):
        while True:
            folder, line = pipe.recv()
            try:
                with contextlib.chdir(folder):
                    args = parsed(line)
                    args.watch = lambda share: pipe.send(float(share))
                    found = work(args)[0]
                pipe.send(found)
            except Exception as error:
                pipe.send(in_words(error))
