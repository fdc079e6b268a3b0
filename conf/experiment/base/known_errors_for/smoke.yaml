# @package _global_
picture:
  tables: [carData.Davis]
