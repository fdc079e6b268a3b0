"""Run a benchmark experiment: `python run.py experiment=rca_synth`."""

from experiments.commands.bench import main

if __name__ == "__main__":
    main()
