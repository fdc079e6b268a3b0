"""Bringing the document of an earlier format up to the present one, in memory."""

from collections.abc import Sequence

from cali.io.models.archive import Record


def upgrade_from_1(model: Record, nodes: Sequence[Record]) -> None:
    """Give CALI+ the fields that format 2 added, with the values that leave it as it was."""
    model.fields["regimes"] = None
    for node in nodes:
        node.fields.update(known_rates={"measurement": None, "mechanistic": None}, directions=None)
        node.record("encoding").fields.update(missing_codes=None, circle=None, low=None, high=None)
        node.record("mechanism").fields["steady"] = 0.0
