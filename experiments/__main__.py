"""`python -m experiments` is `run.py`, wherever the package is installed."""

from experiments.cli import main

if __name__ == "__main__":
    main()
