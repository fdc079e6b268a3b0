# @package _global_
# The first seeds of the paper profile, which reuses them.
seeds: 2
