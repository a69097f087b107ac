"""Finding artifacts as they happen, with no look ahead. All thresholds are ours."""

from collections.abc import Sequence

import numpy as np
import scipy

from analysis.arrays import Array
from analysis.head.fields import eye_leads
from analysis.live.slowing import LOOK_BACK_S, slowing_rows
from analysis.measures.jtfa import FRAME_RATE_HZ
from analysis.preparation.checks.lines import MAINS_HZ

WINDOW_S = 0.5
_LEARNING_FRAMES = 3 * FRAME_RATE_HZ
_HELD_FRAMES = 4  # an artifact's tail is under the threshold
_FLAT_UV = 0.3
_SWING_UV = 600
_ABOVE_RHYTHM = 1.5  # times its earlier waves: a swing that is larger is something else
# For each kind: how many times its usual level, but at least and at most this many µV.
_LIMITS = {"movement": (8, 60, 250), "eyes": (8, 30, 80), "muscle": (3.5, 5, 30)}
_EYE_WEIGHTS = {"vertical": 1.0, "lateral": 0.6}


def _probes(rate_hz: float) -> Array:
    """(samples, 5): the mean of the last eighth of a second, and two bands that muscle fills."""
    age_s = np.arange(round(WINDOW_S * rate_hz))[::-1] / rate_hz
    recent, taper = age_s < 0.125, np.sin(np.pi * (age_s / 0.25).clip(0, 1)) ** 2
    waves = np.exp(
        2j * np.pi * np.outer(age_s, np.minimum([32, 38], [0.33 * rate_hz, 0.4 * rate_hz]))
    )
    waves -= taper @ waves / taper.sum()  # so that an offset gives nothing
    fast = np.sqrt(2) * waves * taper[:, None] / taper.sum()
    return np.column_stack([recent / recent.sum(), fast.real, fast.imag]).astype(np.float32)


class LiveScreen:
    """Looks once a frame. `matrix` gives the `sites` from the leads, as they are to be judged."""

    def __init__(
        self, sites: Sequence[str], matrix: Array, leads: Sequence[str], rate_hz: float
    ) -> None:
        eyes = [_EYE_WEIGHTS[name] * lead for name, lead in eye_leads(tuple(sites)).items()]
        self._leads, self._probes = leads, _probes(rate_hz)
        self._sites, self._rate_hz = tuple(sites), rate_hz
        self._matrix = (np.array([*np.eye(len(sites)), *eyes]) @ matrix).astype(np.float32)
        self._watched = [
            *((site, "movement") for site in sites),
            *(("eyes", "eyes") for _ in eyes),
            *((site, "muscle") for site in sites),
        ]
        self._times, self._least, self._most = np.transpose([_LIMITS[k] for _, k in self._watched])
        self.usual_uv = self._least / self._times
        self.frames_seen = 0  # it learns the usual levels in the first
        self.reference = ""  # a lead of this name is rightly flat
        self.samples, self.most_samples = len(self._probes), round(LOOK_BACK_S * rate_hz)
        self.restart()

    def restart(self) -> None:
        """After a gap. The usual levels stay, or an artifact that goes on would become one."""
        self._baseline, self._fast = (
            np.zeros(len(self._matrix)),
            np.zeros(len(self._watched) - len(self._matrix)),
        )
        self._frames = self._held = self._judged_at = 0
        self._swings = np.zeros((round(LOOK_BACK_S * FRAME_RATE_HZ), len(self._matrix)))  # a ring
        self._slowing = np.zeros(len(self._matrix), bool)
        self._odd: dict[str, str] = {}
        self.faults: dict[str, str] = {}  # by site, or "eyes"

    def look(self, recent_uv: Array) -> None:
        """Find the newest frame's faults, in the leads' last `samples` to `most_samples`."""
        window_uv = recent_uv[:, -self.samples :]
        self._frames += 1
        self.frames_seen += 1
        probed = self._matrix @ (window_uv @ self._probes)
        slow = probed[:, 0] - self._baseline
        self._baseline += slow * max(1 / FRAME_RATE_HZ, 1 / self._frames)
        self._fast += (np.square(probed[: len(self._fast), 1:]).sum(axis=1) - self._fast) / 3
        level = np.concatenate([np.abs(slow), np.sqrt(self._fast)])
        learning = self.frames_seen < _LEARNING_FRAMES
        limit = np.minimum(np.maximum(self._times * self.usual_uv, self._least), self._most)
        beyond = level > (self._most if learning else limit)
        if self._frames % _HELD_FRAMES == 1:
            self._odd = self._odd_leads(np.ascontiguousarray(window_uv))
        found = self._odd
        self._swings[self._frames % len(self._swings)] = level[: len(slow)]
        if unusual := beyond.any():
            if beyond[: len(slow)].any():
                beyond[: len(slow)] &= ~self._in_rhythm(recent_uv)
            found = dict(self._watched[row] for row in np.flatnonzero(beyond)[::-1]) | found
        # A running median, which barely moves in an artifact: lasting tension must stay one.
        step = 1.15 if learning else 1.0002 if found or unusual else 1.004
        self.usual_uv *= np.where(level > self.usual_uv, step, 1 / step)
        self._held = _HELD_FRAMES if found else max(self._held - 1, 0)
        self.faults = found or (self.faults if self._held else {})

    def _in_rhythm(self, recent_uv: Array) -> Array:
        """The rows whose swing is one more wave of the brain's own slowing."""
        if (
            recent_uv.shape[1] >= self.most_samples
            and self._frames >= self._judged_at + _HELD_FRAMES
        ):
            self._judged_at = self._frames
            self._slowing = slowing_rows(self._matrix @ recent_uv, self._sites, self._rate_hz)
        newest_first = self._swings[
            (self._frames - np.arange(len(self._swings))) % len(self._swings)
        ]
        earlier = newest_first[round(WINDOW_S * FRAME_RATE_HZ) :].max(axis=0)
        return np.asarray(self._slowing & (newest_first[0] < _ABOVE_RHYTHM * earlier))

    def _ranges_uv(self, window_uv: Array) -> Array:
        """A large one is taken again without the mains, which lie above every band."""
        ranges_uv = window_uv.max(axis=1) - window_uv.min(axis=1)
        if (large := ranges_uv > _SWING_UV).any():
            smooth = window_uv[large]
            for hz in MAINS_HZ:
                period = max(round(self._rate_hz / hz), 1)
                smooth = scipy.ndimage.uniform_filter1d(smooth, period)[:, period:-period]
            ranges_uv[large] = np.maximum(np.ptp(smooth, axis=1), _FLAT_UV * 2)
        return np.asarray(ranges_uv)

    def _odd_leads(self, window_uv: Array) -> dict[str, str]:
        swings_uv = dict(zip(self._leads, self._ranges_uv(window_uv).tolist(), strict=True))
        return {
            lead: "flat" if swing < _FLAT_UV else "movement"
            for lead, swing in swings_uv.items()
            if not _FLAT_UV <= swing <= _SWING_UV and lead.lower() != self.reference
        }
