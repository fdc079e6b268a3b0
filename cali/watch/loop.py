"""Reading, saving and printing in an order that a kill at any moment cannot upset."""

from __future__ import annotations

import gc
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace

from cali.errors import InputError
from cali.watch.events import Event
from cali.watch.lines import Block
from cali.watch.rows import TooEarly
from cali.watch.sources import GrowingFile, Pipe
from cali.watch.state import StateFile
from cali.watch.watcher import Watcher


class Loop:
    """`whole` surrounds each step that a request to stop should not cut short."""

    def __init__(
        self,
        source: GrowingFile | Pipe,
        watcher: Watcher,
        saved: StateFile | None,
        send: Callable[[Event], None],
        warn: Callable[[str], None],
        whole: Callable[[], AbstractContextManager[None]] = nullcontext,
    ) -> None:
        self._source, self._watcher, self._saved = source, watcher, saved
        self._send, self._warn, self._whole = send, warn, whole
        self._stuck_at: Block | None = None
        self._has_doubted = False

    def resume(self) -> None:
        """From the saved state, with the events that the last run did not get out."""
        if self._saved is None:
            return
        state, unsent = self._saved.load()
        if state is not None:
            try:
                self._watcher.restore(state)
            except InputError as error:
                cause = str(error).partition(". ")[0].removeprefix("The monitor's state")
                raise InputError(
                    f"{self._saved.name}{cause}. Give the model that it was kept with, or another "
                    "--state to read the log from its start."
                ) from error
            self._source.restore(state["source"])
        with self._whole():
            self._deliver(unsent)

    def catch_up(self, once: bool) -> bool:
        """Handle the lines that are there. Returns whether to look again."""
        is_pipe = isinstance(self._source, Pipe)
        while True:
            block = self._source.peek()
            is_end = block.is_last if is_pipe else once
            # With a state, the rows that wait for others can wait for the next run.
            is_final = is_end and self._saved is None
            if is_final and not block.is_full:
                block = replace(block, is_last=True)
            if not self._handle(block, is_final or (is_pipe and is_end)):
                break
        if is_final:
            self._deliver(self._watcher.finish(block.name))
        if is_final and block.is_cut:
            self._warn(
                f"{block.name}, line {block.first + len(block.lines)}: not read, as it has no line "
                "end yet."
            )
        return not is_end

    def _handle(self, block: Block, is_final: bool) -> bool:
        """Returns whether it got on."""
        if not block.lines or block == self._stuck_at:
            return False
        with self._whole():
            try:
                events, n_lines = self._watcher.read(block)
            except TooEarly as doubt:
                events, n_lines = [], self._put_off(block, doubt, is_final)
            if not n_lines:
                self._stuck_at = block
                return False
            self._source.advance(block, n_lines)
            if self._saved:
                self._saved.save(events, self._watcher.state() | {"source": self._source.state()})
            self._deliver(events)
        gc.collect(0)  # a block's arrays hang on a few cycles, and the command collects seldom
        return True

    def _put_off(self, block: Block, doubt: TooEarly, is_final: bool) -> int:
        """The lines to pass over: those of a file that ended before its first row."""
        if doubt.is_usual and block.is_last and not is_final:
            return len(block.lines)
        if doubt.is_usual and len(block.lines) == 1:  # a header
            return 0
        if is_final or block.is_last or block.is_full:
            raise InputError(f"{block.name}: {doubt}") from doubt
        if not (doubt.is_usual or self._has_doubted):
            self._has_doubted = True
            self._warn(f"{block.name}: nothing is judged until more lines tell. {doubt}")
        return 0

    def _deliver(self, events: list[Event]) -> None:
        for k, event in enumerate(events, 1):
            self._send(event)
            if self._saved:
                self._saved.save(events[k:])
