"""The entry point of `run.py` and `cali-bench`."""

import io
import sys
from typing import Any

from cali.runtime.extras import require
from experiments.tracking.passwords import forget_passwords, masked_output, set_aside


def main() -> None:
    try:
        hydra = require("hydra", extra="bench")
    except ImportError as error:
        sys.exit(str(error))

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a pipe on Windows takes no Greek
    from experiments.commands.short_names import keep_short_names

    keep_short_names()
    sys.argv[1:] = map(set_aside, sys.argv[1:])
    try:
        with masked_output():
            hydra.main(config_path="pkg://conf", config_name="config", version_base="1.3")(_run)()
    except KeyboardInterrupt:
        sys.exit("Interrupted. The same command resumes from the units that finished.")
    finally:
        forget_passwords()


def _run(config: Any) -> None:
    from experiments.pictures.job import run_picture
    from experiments.running.grid_job import run_job
    from experiments.speed.job import run_speed

    run = run_speed if "cases" in config else run_picture if "picture" in config else run_job
    with masked_output():  # a launcher may have started another process
        run(config)
