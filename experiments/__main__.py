"""`python -m experiments` is `run.py`, wherever the package is installed."""

from experiments.commands.bench import main

if __name__ == "__main__":
    main()
