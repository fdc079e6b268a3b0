import pytest
from hydra.core.override_parser.overrides_parser import OverridesParser

from experiments.running.job_records import grid_of


@pytest.mark.parametrize(
    ("overrides", "jobs"),
    [
        ("a=1,2 +b=[x,y] c=range(1,3)", [f"a={a} +b=[x,y] c={c}" for a in "12" for c in "12"]),
        ("a=1,2 b=0 a=3", ["a=3 b=0"]),
        ("", [""]),
        ("a=interval(0,1)", []),
    ],
)
def test_the_jobs_of_a_sweep_are_known_beforehand(overrides, jobs):
    parsed = OverridesParser.create().parse_overrides(overrides.split())
    assert [" ".join(job) for job in grid_of(parsed)] == jobs
