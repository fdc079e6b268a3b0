"""The entry point of `run.py` and `cali-bench`."""

import sys

from cali.extras import require


def main() -> None:
    try:
        hydra = require("hydra", extra="bench")
    except ImportError as error:
        sys.exit(str(error))

    from experiments.job import run_job

    try:
        hydra.main(config_path="pkg://conf", config_name="config", version_base="1.3")(run_job)()
    except KeyboardInterrupt:
        sys.exit("Interrupted. The same command resumes from the units that finished.")
