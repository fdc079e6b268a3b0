"""The files of the real logs, each pinned to a commit and a checksum, and their two halves."""

from pathlib import Path, PurePosixPath

from data_gen.archive import PublishedFile
from data_gen.logs.checksums import CHECKSUMS
from data_gen.tables import GITHUB

HALVES = ("all", "tuning", "held_out")
ADDRESSES = {
    "tep": f"{GITHUB}/camaramm/tennessee-eastman-profBraatz/"
    "0643318858ce7c87292bd59820b459e12a13d009",
    "skab": f"{GITHUB}/waico/SKAB/b2c0d46c2971dcbfe71e26087b6d231998bb91c2/data",
    "petshop": f"{GITHUB}/amazon-science/petshop-root-cause-analysis/"
    "1c5992dc46a02c988a027e2219036d59e8158a91/dataset",
    "logan": f"{GITHUB}/AmberSJones/pyhydroqc/1260f16ae254abadcd43d71ee1705c3eea1ea2d4/LRO_data",
    "hvac": f"{GITHUB}/pkrysztopa/HVAC-equipment-fault-detection/"
    "94166e3eedea2d692dc00b81b0a37ba7f92d54f5/data",
    "smd": f"{GITHUB}/zhhlee/InterFusion/8c85d511c1f070669ba8c5cf097b8fa4a202d15b/data",
    "causrca": f"{GITHUB}/causalgraph/causRCA/7135767669374d5948f3da7e0a408ad2862afd47/data",
}


def names_in(folder: str) -> list[str]:
    return sorted(name for name in CHECKSUMS if name.startswith(f"{folder}/"))


def fetch(name: str) -> Path:
    """The checked file with this path within the data folder."""
    source, _, rest = name.partition("/")
    folder = str(PurePosixPath(name).parent)
    return PublishedFile(folder, f"{ADDRESSES[source]}/{rest}", CHECKSUMS[name]).path()


def in_half(half: str, *, held_out: bool) -> bool:
    return half == "all" or held_out == (half == "held_out")
