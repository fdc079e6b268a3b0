import gc
import os

from hypothesis import settings

# Test processes run side by side, and none of them may report to or be tracked by a server.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
os.environ.pop("MLFLOW_TRACKING_URI", None)

settings.register_profile("repeatable", derandomize=True, deadline=None, database=None)
settings.load_profile("repeatable")


def pytest_collection_finish():
    """Every full collection of garbage would walk the millions of objects that imports made."""
    gc.freeze()
    gc.set_threshold(20_000)
