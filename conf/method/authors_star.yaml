# Needs an environment of its own: make authors
label: "Authors' CALI*"
colour: "#B2182B"
marker: "D"
_target_: baselines.peers.authors.Authors
