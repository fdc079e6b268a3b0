"""The `cali` command. Its help must come at once, so the numerical stack is imported late."""

import gc

from cali.cli.app import app


def main() -> None:
    # Nearly every object is part of a library and lives to the end: searching them is in vain.
    gc.set_threshold(200_000)
    try:
        app(prog_name="cali")
    finally:
        gc.freeze()
