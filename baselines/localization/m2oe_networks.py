"""M2OE's networks for several outliers behind one vector of weights, as first released."""

import numpy as np

from baselines.localization.m2oe_model import OutlierNetworks, Singles


class Networks:
    """Every outlier starts from the same weights, which are laid out layer by layer."""

    def __init__(self, n_outliers: int, n_columns: int, rng: np.random.Generator) -> None:
        self._one = OutlierNetworks(n_columns, rng)
        layers = self._one.chooser + self._one.masker
        ends = np.cumsum([layer.size for layer in layers])[:-1]
        places = np.arange(n_outliers * len(self._one.weights))
        by_layer = np.split(places, n_outliers * ends)
        self._places = np.hstack([its.reshape(n_outliers, -1) for its in by_layer])
        self.weights = np.empty(len(places), np.float32)
        self.weights[self._places] = self._one.weights
        parts = zip(np.split(self.weights, n_outliers * ends), layers, strict=True)
        stacks = [part.reshape(n_outliers, *layer.shape) for part, layer in parts]
        views = [(stack[:, :-1], stack[:, -1:]) for stack in stacks]
        self.chooser, self.masker = views[:3], views[3:]

    def choices(self, pairs: Singles) -> Singles:
        """outliers × pairs × columns."""
        return np.stack([self._of(k).choices(its) for k, its in enumerate(pairs)])

    def gradient(self, pairs: Singles, spreads: Singles) -> Singles:
        """Of each outlier's mean loss over its pairs, laid out as `weights`."""
        gradient, batch = np.empty_like(self.weights), np.arange(pairs.shape[1])
        for k, its in enumerate(pairs):
            gradient[self._places[k]] = self._of(k).gradient(its, batch, spreads)
        return gradient

    def _of(self, outlier: int) -> OutlierNetworks:
        self._one.weights[:] = self.weights[self._places[outlier]]
        return self._one
