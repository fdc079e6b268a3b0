from dataclasses import dataclass

from experiments.running.datasets import RecentDatasets


@dataclass
class Unhashable:
    name: str

    def generate(self, seed):
        return [self.name, seed]


def test_a_data_set_is_made_again_only_once_others_have_displaced_it():
    datasets = RecentDatasets(2)
    first, second = datasets.get(Unhashable("a"), 0), datasets.get(Unhashable("a"), 1)
    assert (first, second) == (["a", 0], ["a", 1])
    assert datasets.get(Unhashable("a"), 0) is first
    assert datasets.get(Unhashable("b"), 0) == ["b", 0]
    assert datasets.get(Unhashable("a"), 0) is first
    assert datasets.get(Unhashable("a"), 1) is not second
