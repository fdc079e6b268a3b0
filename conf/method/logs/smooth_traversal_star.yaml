label: "Smooth Traversal*"
colour: "#999933"
marker: "^"
_target_: baselines.logs.traversals.IncidentSmoothTraversal
scorer: inverse_density
