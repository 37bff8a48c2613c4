"""Progress bars: one for each task in hand, in the order that they began."""

import sys
import threading

from rich import progress as rich
from rich.console import Console

from tnuos_pipeline.domain.progress import Progress

_SECONDS_AVERAGED = 300  # One download may take longer than rich's own half minute.


class Bars(Progress):
    def __init__(self) -> None:
        self.display = rich.Progress(
            rich.SpinnerColumn(),
            rich.TextColumn("{task.description}", markup=False),
            rich.BarColumn(),
            rich.TaskProgressColumn(),
            rich.TimeRemainingColumn(compact=True),
            rich.TextColumn("left"),
            console=Console(soft_wrap=True, markup=False, highlight=False, emoji=False),
            transient=True,
            refresh_per_second=5,
            speed_estimate_period=_SECONDS_AVERAGED,
            redirect_stderr=sys.stderr.isatty(),
        )
        self._tasks: dict[str, rich.TaskID] = {}
        self._lock = threading.Lock()

    def say(self, line: str) -> None:
        self.display.console.print(f"  {line}")

    def count(self, task: str, done: float, total: float) -> None:
        with self._lock:
            if done >= total:
                if task in self._tasks:
                    self.display.remove_task(self._tasks.pop(task))
                return
            if task not in self._tasks:
                self._tasks[task] = self.display.add_task(task, total=total)
            self.display.update(self._tasks[task], completed=done, total=total)
