"""Whether the brain's own activity survives: planted over a grid, and in real patients."""

from dataclasses import replace
from itertools import product

import numpy as np

from analysis import SITES, Cleaning
from analysis.simulation import patch_field
from analysis.sources.anatomy import anatomy
from tests.scorecard import twins
from tests.scorecard.figures import found, is_unusual, trial
from tests.support import abnormal
from tests.support.abnormal import FIELDS, time_of
from tests.support.planting import band_noise
from tests.support.signals import cell, plus, standard

_SLOWING_UV = 25  # RMS, while it lasts
_KEPT = 0.7  # of the planted power, at the largest site
_GRID = {
    "frontopolar": abnormal.FRONTOPOLAR,
    "frontal": FIELDS["frontal"],
    "temporal": FIELDS["temporal"],
    "occipital": FIELDS["occipital"],
}
_BANDS_HZ = {"delta": (1.5, 3.5), "theta": (4.5, 7), "beta": (14, 18)}


def _courses(recording, random):
    time_s, rate_hz = time_of(recording), recording.sampling_rate_hz
    waves = band_noise(random, time_s.shape, 1, 3.5, rate_hz)
    bursts = abnormal.irregular_bursts(recording, random)
    return {
        "steady": waves,
        "irregular bursts": waves * bursts,
        "rhythmic bursts": np.sqrt(2)
        * np.sin(5 * np.pi * (time_s + 0.05 * np.sin(time_s)))
        * bursts,
        "the last two fifths": waves * (time_s > 0.6 * time_s[-1]),
    }


def _survival(case, planted, band, site, *, in_full=False):
    """A test of whether the cell is unmarked, and has most of what planting adds to it when
    nothing is left out. The faster bands take the result `in_full`."""

    def of(result, what="value"):
        return cell(
            standard(result, "fft", "absolute_power")
            if in_full
            else result.table("fft", "absolute_power"),
            band,
            site,
            what,
        )

    score = case.assessed if in_full else case.first_maps
    before, wanted = of(case.truth), of(score(planted, cleaning=Cleaning(reject=False)))

    def survives(recording, **options):
        result = score(recording, **options)
        return not of(result, "doubtful") and of(result) - before >= _KEPT * (wanted - before)

    return survives


@trial("eegmat")
def slowing(case):
    """Each person takes a quarter of the grid, and the next person the next quarter."""
    random, recording = np.random.default_rng(case.number), case.read()
    grid = list(product(_GRID.items(), _courses(recording, random).items()))
    for at in range(len(_GRID)):
        (place, field), (course, wave) = grid[4 * at + (at + case.number) % 4]
        planted = plus(recording, _SLOWING_UV * wave, field)
        top = max(field, key=field.get)
        kept = _survival(case, planted, "delta", top)(planted)
        yield found(f"By field: {place}", kept)
        yield found(f"By time course: {course}", kept)


@trial("eegmat")
def under_artifacts(case):
    random, recording = np.random.default_rng(case.number), case.read()
    course = ("steady", "irregular bursts")[case.number % 2]
    wave = _SLOWING_UV * _courses(recording, random)[course]
    for place in ("frontopolar", "frontal", "temporal"):
        planted, top = plus(recording, wave, _GRID[place]), max(_GRID[place], key=_GRID[place].get)
        survives, twin = _survival(case, planted, "delta", top), twins.twin(case, "eye", planted)
        yield found(f"{place.capitalize()} slowing survives real blinks", survives(twin), 0.9)
        if place == "frontopolar":
            kept = survives(twin, cleaning=Cleaning(auto_correct=False, corrections=("ica",)))
            yield found("The same, if whole components are removed by ICA", kept)
    hz = (16, 20, 23, 28)[case.number % 4]
    planted = abnormal.with_beta_spindles(recording, hz, 40, random)
    survives = _survival(case, planted, "high_beta" if hz > 25 else "beta", "Fz", in_full=True)
    kept = survives(twins.twin(case, "muscle", planted))
    yield found("Beta spindles survive real muscle", kept, 0.9)


@trial("eegmat")
def focus(case):
    random, recording = np.random.default_rng(case.number), case.read()
    site, band = random.choice(SITES), random.choice(list(_BANDS_HZ))
    wave = band_noise(
        random, time_of(recording).shape, *_BANDS_HZ[band], recording.sampling_rate_hz
    )
    field = dict(zip(SITES, patch_field((site,), 25), strict=True))
    findings = case.assessed(plus(recording, 15 * wave, field)).findings
    right = bool(findings) and site in findings[0].sites[:3] and findings[0].band.startswith(band)
    yield found("The first finding has the band and place of a planted focus", right)
    yield found("The focus gives one to three findings", 1 <= len(findings) <= 3)


@trial("alzheimer")
def dementia(case):
    whole = case.assessed(cleaning=Cleaning(reject=False))
    cleaned, before = (
        np.nanmean(each.table("fft", "relative_power").value[1]) for each in (case.truth, whole)
    )
    yield found("People with Alzheimer's disease called unusual", is_unusual(case.truth))
    yield found("Cleaning keeps 90% of their relative theta", cleaned >= 0.9 * before)


def _listed(prepared, start_s, stop_s):
    return [each for each in prepared.events if each.start_s < stop_s and start_s < each.stop_s]


@trial("hospital")
def hospital(case):
    votes = {name: int(n) for name, n in (each.split("=") for each in case.row["votes"].split())}
    if 3 * votes.get("other", 0) <= sum(votes.values()):
        events = _listed(case.prepared(), float(case.row["onset_s"]), float(case.row["offset_s"]))
        is_warned = any(not each.doubtful for each in events)
        yield found("Clips with a pattern: a warning for the voted seconds", is_warned)
        if case.row["label"] == "seizure":
            yield found("Of those, the clips labelled seizure", is_warned)


@trial("eegmat", "ds004504", "clinic healthy", "clinic patients", every=2)
def discharges(case):
    recording, field = case.read(), list(FIELDS.values())[case.number % len(FIELDS)]
    times_s = np.arange(8, min(recording.duration_s - 5, 140), 17.3)
    spans_s = [(at, at + 2) for at in times_s]
    for size_uv in (600, 200):
        prepared = case.prepared(abnormal.with_spike_wave(recording, spans_s, size_uv, field=field))
        listed = [bool(_listed(prepared, *each)) for each in spans_s]
        yield found(f"2 s of 3 Hz spike-wave, {size_uv} µV", listed)
    for size_uv in (200, 120, 80) if case.group == "eegmat" else ():
        prepared = case.prepared(abnormal.with_spikes(recording, times_s, size_uv, field))
        listed = [bool(_listed(prepared, at, at + 0.1)) for at in times_s]
        yield found(f"One spike with its slow wave, {size_uv} µV", listed)


def _spares(correction, hz):
    near = np.abs(np.array(correction.spectrum["frequencies_hz"]) - hz) <= 0.5
    removes, recorded = (
        np.sum(correction.spectrum[k], where=near) for k in ("removes", "recorded")
    )
    return removes <= 0.1 * recorded


@trial("eegmat", "ds004504")
def slowed_rhythm(case):
    if hz := case.truth.dominant_rhythm["frequency_hz"]:
        result = case.assessed(abnormal.slowed(case.read()))
        slow_hz, z = (result.dominant_rhythm[key] or np.nan for key in ("frequency_hz", "z"))
        yield found("Played at two thirds speed: within 0.35 Hz", abs(slow_hz - hz * 2 / 3) <= 0.35)
        yield found("Played at two thirds speed: Z under −2", z < -2)
        # Slowed, a recording's mains hum is a true line at 33 Hz, which may be removed.
        doubts = result.dominant_rhythm["doubts"]
        kept = all(_spares(each, slow_hz) for each in result.corrections if each.kind == "line")
        yield found(
            "It is not taken for equipment", kept and "narrowband_interference" not in doubts
        )


@trial("eegmat")
def source_peak(case):
    random, whole = np.random.default_rng(case.number), case.read()
    minute = replace(whole, samples_uv=whole.samples_uv[:, : round(60 * whole.sampling_rate_hz)])
    band, voxels_mm = ("theta", "delta")[case.number % 4 == 3], anatomy().voxels_mm
    for size_uv in (25, 10):
        voxel, moment = random.integers(len(voxels_mm)), random.normal(size=3)
        planted = abnormal.with_dipole(minute, voxel, moment, _BANDS_HZ[band], size_uv)
        for name, listed in case.assessed(planted, sources=True).source_peaks.items():
            places_mm = [each.position_mm for each in listed if each.band == band]
            is_near = bool(places_mm) and np.linalg.norm(places_mm[0] - voxels_mm[voxel]) <= 20
            inverse = "sLORETA" if name.startswith("sloreta") else "LORETA"
            yield found(f"{inverse}, a dipole of {size_uv} µV: listed within 20 mm", is_near)
