# @package _global_
picture:
  counts: [0, 2]
  tables: [ISLR.Auto]
  machines: ["2-7"]
  n_rows: ${max_rows}
