"""The parts of a synthetic world: graph, mechanisms, noise and the law of its anomalies."""
