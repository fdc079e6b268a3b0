"""Kept apart so that matplotlib is imported only when a figure is drawn."""

from io import BytesIO

from matplotlib.figure import Figure


class DisplayableFigure(Figure):
    """A figure that a notebook shows even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        image = BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()
