_target_: data_gen.real_table.RealTable
table: abalone # or concrete, red_wine, air_quality, beijing
error: swap # or offset, decimal, zero
n_rows: 2000 # at most
contamination: 0.05 # share of rows with one wrong cell
