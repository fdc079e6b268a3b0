"""The benchmark's runner: plan, run, score, track and plot."""

import os

# MLflow reads this when it is imported. Every process of a run imports this package first.
os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
