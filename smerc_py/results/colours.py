"""R's default palette, ``hcl.colors(n)``: a viridis path through polar CIE Luv."""

import numpy as np

_WHITE_U, _WHITE_V = 0.1978398, 0.4683363  # D65
_XYZ_TO_RGB = np.array(
    [
        [3.240479, -1.537150, -0.498535],
        [-0.969256, 1.875992, 0.041556],
        [0.055648, -0.204043, 1.057311],
    ]
)


def viridis(count: int) -> list[str]:
    """Return ``count`` colours, from purple to yellow, as ``"#RRGGBB"``."""
    left = np.linspace(1, 0, count)
    hue, chroma, light = np.radians(75 + 225 * left), 95 - 55 * left, 90 - 75 * left**1.1
    u = chroma * np.cos(hue) / (13 * light) + _WHITE_U
    v = chroma * np.sin(hue) / (13 * light) + _WHITE_V
    y = ((light + 16) / 116) ** 3
    x = 9 * y * u / (4 * v)
    linear = _XYZ_TO_RGB @ np.array([x, y, -x / 3 - 5 * y + 3 * y / v])
    bright = 1.055 * np.abs(linear) ** (1 / 2.4) - 0.055
    levels = 255 * np.where(linear > 0.00304, bright, 12.92 * linear) + 0.5
    return ["#{:02X}{:02X}{:02X}".format(*rgb) for rgb in levels.clip(0, 255).astype(int).T]
