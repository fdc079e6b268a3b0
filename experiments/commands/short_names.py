"""Keeping `experiment=NAME` for whoever sets `hydra.searchpath`, which replaces the config's."""

from hydra.core.config_search_path import ConfigSearchPath
from hydra.core.plugins import Plugins
from hydra.plugins.search_path_plugin import SearchPathPlugin


class ShortNames(SearchPathPlugin):
    def manipulate_search_path(self, search_path: ConfigSearchPath) -> None:
        search_path.append("cali-rca", "pkg://conf.short_names")


def keep_short_names() -> None:
    Plugins.instance().register(ShortNames)
