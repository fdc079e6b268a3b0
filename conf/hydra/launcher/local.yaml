# python run.py -m experiment=rca_synth profile=smoke data.n_nodes=4,6 hydra/launcher=local
# A rehearsal of slurm.yaml on this machine. It starts all jobs at once.
_target_: hydra_plugins.hydra_submitit_launcher.submitit_launcher.LocalLauncher
submitit_folder: ${hydra.sweep.dir}/logs/%j
name: cali
stderr_to_stdout: true
cpus_per_task: 1 # also the number of workers, unless workers is set
timeout_min: 240
