_target_: data_gen.synthetic.Synthetic
n_rows: 2000
n_nodes: 15
edge_probability: 0.3
strength: 4.0 # shift of an anomaly, in standard deviations of its column
contamination: 0.1 # expected share of anomalous rows
padding: 3.0 # 0 gives the plain min/max scaling of the paper's text
two_sided: false
noise_scale: 0.1
bound: 1.0e+6 # mechanisms saturate here
mechanism: polynomial # or linear, sigmoid, sine, interaction
noise: gaussian # or laplace, student, uniform, skewed, lognormal
heteroscedasticity: 0.0 # up to 1: how far the noise follows the signal
missing: 0.0 # share of cells left blank
