"""Where to put the numbers of clusters, so that each can be read."""

import numpy as np

from compat.core.arrays import Floats

_TURNS = 16


def place_tags(anchors: Floats, width: float, height: float, size: float) -> Floats:
    """Return each tag's offset from its anchor, on a page where y grows downward.

    A tag is ``size`` across. In turn, each takes the nearest place that is inside the page, and
    clear of the earlier tags and of all the anchors.
    """
    angles = (np.arange(_TURNS) - 2) * 2 * np.pi / _TURNS
    reaches = np.arange(1.2 * size, width + height + 2 * size, size / 2)
    offsets = (reaches[:, None, None] * np.column_stack([np.cos(angles), np.sin(angles)])).reshape(
        -1, 2
    )
    chosen = np.zeros_like(anchors, dtype=float)
    for i, anchor in enumerate(anchors):
        places = anchor + offsets
        inside = np.minimum(places, (width, height) - places).min(axis=1) > size / 2
        gaps = np.abs(places[:, None] - (anchors + chosen)[:i]).max(axis=2)
        distances = np.linalg.norm(places[:, None] - anchors, axis=2)
        free = inside & (gaps > size).all(axis=1) & (distances >= 0.6 * size).all(axis=1)
        chosen[i] = offsets[free.argmax()]
    return chosen
