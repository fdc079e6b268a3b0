"""An explanation for people: sentences, warnings, figures and the HTML report."""

from cali.report.checks import model_warnings
from cali.report.figures import plot_finding, plot_graph, plot_mechanism
from cali.report.page import render_report, write_report
from cali.report.sentences import evidence

__all__ = [
    "evidence",
    "model_warnings",
    "plot_finding",
    "plot_graph",
    "plot_mechanism",
    "render_report",
    "write_report",
]
