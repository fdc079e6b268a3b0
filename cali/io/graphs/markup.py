"""GML and GraphML, under one name."""

from cali.io.graphs.gml import graph_to_gml, is_gml, read_gml
from cali.io.graphs.graphml import graph_to_graphml, read_graphml

__all__ = ["graph_to_gml", "graph_to_graphml", "is_gml", "read_gml", "read_graphml"]
