"""How far a thrown ball flies through air."""

import math
from typing import Literal

DRAG = {"smooth": 0.012, "dimpled": 0.007}  # deceleration in m/s² for each (m/s)² of speed


def simulate(angle: float = 30.0, surface: Literal["smooth", "dimpled"] = "smooth") -> float:
    """Returns how far short of 100 m a ball lands that is thrown at 30 m/s."""
    step = 0.001
    x, y = 0.0, 2.0
    u, v = 30 * math.cos(math.radians(angle)), 30 * math.sin(math.radians(angle))
    while y > 0:
        drag = DRAG[surface] * math.hypot(u, v)
        u, v = u - step * drag * u, v - step * (drag * v + 9.81)
        x, y = x + step * u, y + step * v
    return 100 - (x - y * u / v)  # back along the last step, to the ground
