# python run.py experiment=rca_synth [profile=paper|quick|smoke] [output_dir=DIR]
defaults:
  - _self_
  - graph: nogam # what methods without a star use in place of the true graph
  - method@detector: autoencoder # splits the rows for methods that need normal ones
  - experiment: ???
  - profile: paper
  - override hydra/job_logging: disabled

name: ${hydra:runtime.choices.experiment}
output_dir: outputs
store_dir: ${output_dir}/store # results of units, shared by every experiment
track: true
tracking_uri: null # null: MLFLOW_TRACKING_URI if it is set, else SQLite in output_dir
workers: null # null: one a core. 0: this process, for a debugger
first_seed: 0 # tune on seeds from 100 up
only: null # a list of the experiment's methods, to run just those
max_rows: null
synthetic_nodes: 15
data: null

hydra:
  searchpath: [pkg://conf.short_names]
  callbacks:
    hide_passwords:
      _target_: experiments.running.job_records.HidePasswords
    record_jobs: # of a sweep, for cali-merge
      _target_: experiments.running.job_records.RecordJobs
  job:
    chdir: false
  # The runner writes each job's folder itself.
  output_subdir: null
  run:
    dir: ${output_dir}
  sweep:
    dir: ${output_dir}
    subdir: ""
