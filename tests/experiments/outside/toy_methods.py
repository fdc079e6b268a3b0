"""Methods as a user would write them outside the repository, some of them badly."""

import os
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_info

from baselines.base import Prediction, Step, Task


@dataclass(frozen=True)
class Jitter:
    """A shared step. It writes a line to $TOY_JOURNAL whenever it is really computed."""

    scale: float = 0.5
    needs = frozenset()

    def run(self, task: Task) -> Prediction:
        if journal := os.environ.get("TOY_JOURNAL"):
            threads = max(pool["num_threads"] for pool in threadpool_info())
            with Path(journal).open("a") as file:
                file.write(f"{task.seed} {threads}\n")
        rng = np.random.default_rng(task.seed)
        return Prediction(scores=rng.normal(scale=self.scale, size=task.frame.shape))


@dataclass(frozen=True)
class ZScore:
    jitter: Step[Prediction]
    threshold: float = 3.0
    needs = frozenset()

    def run(self, task: Task) -> Prediction:
        z = ((task.frame - task.frame.mean()) / task.frame.std()).abs().to_numpy()
        scores = z + task.shared(self.jitter).scores
        return Prediction(scores=scores, flagged=scores > self.threshold)


@dataclass(frozen=True)
class Moody:
    """Misbehaves as $TOY_MOOD says, which is no part of its identity."""

    needs = frozenset()

    def run(self, task: Task) -> Prediction:
        match os.environ.get("TOY_MOOD"):
            case "raise":
                raise ArithmeticError("the toy broke")
            case "crash":
                os._exit(7)
            case "hang":
                Path(os.environ["TOY_JOURNAL"]).with_name("hanging").touch()
                time.sleep(300)
        return Prediction(scores=np.random.default_rng(task.seed).random(task.frame.shape))
