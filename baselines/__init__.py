"""The methods of the benchmark, one file each, behind the interface in `baselines.base`."""
