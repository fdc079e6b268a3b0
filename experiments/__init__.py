"""The benchmark's runner: plan, run, score, track and plot."""

import atexit
import gc
import os

from experiments import released

released.install()

# MLflow reads this when it is imported. Every process of a run imports this package first.
os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
os.environ.setdefault("MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT", "true")  # two lines a child run

# Imports make millions of lasting objects, which collections would walk again and again.
gc.set_threshold(20_000)
atexit.register(gc.freeze)
