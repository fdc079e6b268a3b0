"""The `cali` command. Its help must come at once, so the numerical stack is imported late."""

from cali.cli.app import app


def main() -> None:
    app(prog_name="cali")
