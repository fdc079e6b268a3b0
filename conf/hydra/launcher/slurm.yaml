# python run.py -m experiment=rca_synth data.n_nodes=10,20 hydra/launcher=slurm
# cali-merge outputs
# Spelled out, not inherited from submitit_slurm, so that a missing extra can be named.
_target_: hydra_plugins.hydra_submitit_launcher.submitit_launcher.SlurmLauncher
submitit_folder: ${hydra.sweep.dir}/logs/%j
name: cali
stderr_to_stdout: true
nodes: 1
tasks_per_node: 1
cpus_per_task: 8 # also the number of workers, unless workers is set
mem_gb: 16
timeout_min: 240
signal_delay_s: 120
max_num_timeout: 3 # a job that runs out of time is queued again, and resumes from the store
array_parallelism: 64
partition: null
account: null
qos: null
constraint: null
setup: null # shell lines to run first, such as ["module load python"]
additional_parameters: {} # any other option of sbatch
