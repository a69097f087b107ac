"""What the laboratory's pages and its API both give."""

from dataclasses import replace
from typing import Any

import numpy as np

from analysis.head.sphere import HEAD
from analysis.montages.laboratory.grounding import (
    GROUNDS,
    Interference,
    SetUp,
    polar_average_effect,
    virtual_ground,
)
from frontend.laboratory.planner import POLAR_DEG


def plan(set_up: SetUp, interference: Interference) -> dict[str, Any]:
    grounds = {name: replace(set_up, ground=name) for name in GROUNDS}
    effect = polar_average_effect(set_up.electrodes, POLAR_DEG)
    offset_mm = 1000 * HEAD.radius_m * np.linalg.norm(virtual_ground(set_up.electrodes))
    return {
        "grounds": [
            {
                "ground": name,
                "title": GROUNDS[name],
                "symmetry": round(each.symmetry(), 3),
                "radial_share": round(each.radial_share(), 3),
            }
            for name, each in grounds.items()
        ],
        "electrodes": len(set_up.electrodes),
        "virtual_ground_offset_mm": round(float(offset_mm)),
        "polar_average_effect": dict(
            zip(POLAR_DEG.tolist(), effect.round(4).tolist(), strict=True)
        ),
        "common_mode_uv": float(f"{interference.common_mode_uv:.3g}"),
        "differential_uv": float(f"{interference.differential_uv:.3g}"),
        "limits": [{"limit": limit, "met": met} for limit, met in interference.checks()],
    }
