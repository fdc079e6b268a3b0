"""The entry point of `run.py` and `cali-bench`."""

import sys
from typing import Any

from cali.runtime.extras import require


def main() -> None:
    try:
        hydra = require("hydra", extra="bench")
    except ImportError as error:
        sys.exit(str(error))

    try:
        hydra.main(config_path="pkg://conf", config_name="config", version_base="1.3")(_run)()
    except KeyboardInterrupt:
        sys.exit("Interrupted. The same command resumes from the units that finished.")


def _run(config: Any) -> None:
    from experiments.job import run_job
    from experiments.pictures.job import run_picture
    from experiments.speed.job import run_speed

    (run_speed if "cases" in config else run_picture if "picture" in config else run_job)(config)
