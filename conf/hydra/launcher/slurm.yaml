# A job array on Slurm. Needs the slurm extra. Add what your site asks for, as in hydra.launcher.partition=short.
defaults:
  - submitit_slurm

array_parallelism: 16  # the number of tasks; each takes jobs until none is left
cpus_per_task: 1
mem_gb: 2
timeout_min: 60
signal_delay_s: 30  # time to save the front so far before the limit
