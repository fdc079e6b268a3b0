# @package _global_
picture:
  plants: [tennessee_eastman]
