"""Bringing the document of an earlier format up to the present one, in memory."""

from collections.abc import Sequence

from cali.inference.format_2 import ADVISING_WEIGHT, LEADING_WEIGHT
from cali.io.models.archive import Record


def upgrade_from_1(model: Record, nodes: Sequence[Record]) -> None:
    """Give CALI+ the fields that format 2 added, with the values that leave it as it was."""
    model.fields["regimes"] = None
    for node in nodes:
        node.fields.update(known_rates={"measurement": None, "mechanistic": None}, directions=None)
        node.record("encoding").fields.update(missing_codes=None, circle=None, low=None, high=None)
        node.record("mechanism").fields["steady"] = 0.0


def upgrade_from_2(model: Record, nodes: Sequence[Record]) -> None:
    """Likewise for format 3. Its row mixtures keep the way of pooling that they were fitted for."""
    if model.has("regimes"):
        regimes = model.record("regimes")
        weight = LEADING_WEIGHT if regimes.get("leads", bool) else ADVISING_WEIGHT
        covered = regimes.positions("columns", below=len(nodes))
        discrete = [j for j in covered if not nodes[j].record("encoding").get("continuous", bool)]
        regimes.fields.update(weight=weight, from_format_2=True, discrete=discrete)
    for node in nodes:
        mechanism = node.record("mechanism")
        mechanism.fields["marginal"] = None
        for owner, key in ((node, "axis"), (mechanism, "location_axis")):
            if owner.has(key):
                owner.record(key).fields["gap"] = None


def upgrade_from_3(model: Record) -> None:
    """Likewise for format 4: it knows no slips, and carries dates and labels as it always did."""
    words: dict[str, list[object]] = {"columns": [], "dependencies": [], "numeric": []}
    dates: dict[str, list[object]] = {"columns": [], "distances": []}
    model.fields["recording"] = {"numbers": None, "words": words, "dates": dates, "outside": []}
