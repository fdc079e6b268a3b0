# @package _global_
settings: {values: [4]}
