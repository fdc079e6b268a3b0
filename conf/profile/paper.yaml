# @package _global_
seeds: 20
