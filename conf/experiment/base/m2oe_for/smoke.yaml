# @package _global_
# M2OE takes as many steps on a small table as on a large one.
methods:
  m2oe: {epochs: 2}
