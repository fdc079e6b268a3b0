# @package _global_
picture:
  tables: [ISLR.Auto, texmex.winter]
  whole_tables: [MASS.Boston]
  n_rows: ${max_rows}
