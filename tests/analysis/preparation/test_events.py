import csv
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from analysis import SITES, Cleaning, calibration_sine, read_recording
from analysis.head.sites import positions
from analysis.preparation.events.describing import groups
from analysis.preparation.stages import prepare
from analysis.recording import Marker
from analysis.spans import as_spans, lengths, subtract
from tests.support import abnormal, planting
from tests.support.abnormal import FIELDS, with_rhythm, with_spike_wave, with_spikes
from tests.support.data import DATA, members
from tests.support.edf_files import LINKED_LABELS, edf_bytes
from tests.support.signals import codes, linked, plus, resting

RUNS_S = [(12.3, 14.3), (40, 46)]
EVERY_SECOND = np.cumsum(np.random.default_rng(0).uniform(0.9, 1.1, 68))
BELOW_THE_HEAD = dict(zip(SITES, positions(SITES) @ [-0.8, -0.5, -0.3], strict=True))


def prepared(recording, eyes="closed", **settings):
    return prepare(recording, Cleaning(**settings), eyes)


def message(result, code):
    return next(each.message for each in result.notices if each.code == code)


def found_in(result, start_s, stop_s):
    return [each for each in result.events if each.start_s < stop_s and start_s < each.stop_s]


@pytest.mark.parametrize(
    "field", [*FIELDS.values(), 1, planting.UPWARD], ids=[*FIELDS, "even", "as the eyes"]
)
@pytest.mark.parametrize(("size_uv", "hz"), [(200, 3), (600, 2.5), (300, 5)])
def test_spike_wave_is_listed_and_left_out_under_its_own_name(field, size_uv, hz):
    result = prepared(with_spike_wave(resting(), RUNS_S, size_uv, hz, field))
    assert [(each.kind, each.sharp, each.group) for each in result.events] == [
        ("rhythmic", True, 1)
    ] * 2
    for event, span_s in zip(result.events, RUNS_S, strict=True):
        assert (event.start_s, event.stop_s) == pytest.approx(span_s, abs=0.75)
        assert event.frequency_hz == pytest.approx(hz, abs=0.15)
        assert event.amplitude_uv == pytest.approx(size_uv, rel=0.35)
    named_s = as_spans((r.start_s, r.stop_s) for r in result.rejections if r.kind == "event")
    assert lengths(subtract(as_spans(RUNS_S), named_s)).sum() == 0
    assert ({each.kind for each in result.rejections}, codes(result)) == (
        {"event"},
        ["events_to_review"],
    )


def test_the_warning_describes_shapes_and_says_what_it_can_miss():
    said = message(prepared(with_spike_wave(resting(), RUNS_S)), "events_to_review")
    for words in ("at 3 Hz", "Fz", "2 runs", "from 0:12", "maps leave that time out", "can miss"):
        assert words in said
    assert not any(word in said.lower() for word in ("seiz", "epilep", "ictal"))


def test_events_are_found_with_rejection_off_and_outside_the_wanted_state():
    recording = with_spike_wave(resting(), RUNS_S)
    kept = prepared(recording, reject=False)
    assert (len(kept.events), kept.clean_duration_s) == (2, 70)
    assert "Rejection is off" in message(kept, "events_to_review")
    markers = (Marker(0, 0, "eyes closed"), Marker(35, 0, "eyes open"))
    assert len(prepared(replace(recording, markers=markers)).events) == 2


def test_a_lone_slight_transient_is_listed_and_recurring_ones_are_warned_of():
    lone, recurring = (
        prepared(with_spikes(resting(), times_s, 90)) for times_s in ([20], [9, 31, 58])
    )
    assert ([(e.kind, e.doubtful, e.sites[0]) for e in lone.events], codes(lone)) == (
        [("sharp", True, "T4")],
        [],
    )
    assert ([e.doubtful for e in recurring.events], codes(recurring)) == (
        [False] * 3,
        ["events_to_review"],
    )


def test_like_events_are_grouped_and_the_most_striking_come_first():
    recording = with_spikes(with_spike_wave(resting(), RUNS_S, 400), [5, 25, 60])
    result = prepared(with_spikes(recording, [33, 55], 120, FIELDS["central"]))
    assert [(g.example.kind, g.example.sites[0], len(g.events)) for g in groups(result.events)] == [
        ("rhythmic", "Fz", 2),
        ("sharp", "F8", 3),
        ("sharp", "C3", 2),
    ]
    assert [e.start_s for e in result.events] == sorted(e.start_s for e in result.events)


@pytest.mark.parametrize("field", ["temporal", "frontal"])
def test_a_pattern_that_fills_the_recording_is_measured_while_artifacts_in_it_still_go(field):
    recording = with_spikes(resting(), EVERY_SECOND, 200, FIELDS[field])
    result = prepared(recording)
    assert {(e.kind, e.measured, round(e.frequency_hz)) for e in result.events} == {
        ("periodic", True, 1)
    }
    assert (result.clean_duration_s > 66, "narrowband_interference" in codes(result)) == (
        True,
        False,
    )
    jolt = np.r_[np.zeros(30 * 256), 900 * signal.windows.hann(256), np.zeros(39 * 256)]
    assert not len(
        subtract(
            as_spans([(30.3, 30.7)]),
            subtract(
                as_spans([(0, 70)]), prepared(plus(recording, jolt, {"O1": 1, "P3": -1})).clean_s
            ),
        )
    )


def test_slowing_that_keeps_coming_is_measured_and_a_single_run_is_not():
    often, once = (
        prepared(with_rhythm(resting(), spans_s, 2, 120, FIELDS["temporal"]))
        for spans_s in ([(5, 10), (30, 35), (55, 60)], [(30, 35)])
    )
    assert ([e.measured for e in often.events], often.clean_duration_s) == ([True] * 3, 70)
    assert [(e.measured, e.sharp) for e in once.events] == [(False, False)]


@pytest.mark.parametrize(
    "recording",
    [
        resting(),
        linked(4 * resting().samples_uv),
        replace(resting(), sampling_rate_hz=256 * 2 / 3),
        with_rhythm(resting(), [(10, 14), (40, 47)], 9, 200, FIELDS["occipital"]),
        with_rhythm(resting(), [(10, 13), (40, 43)], 10.5, 70, FIELDS["central"]),
        with_rhythm(resting(), RUNS_S, 3, 150, planting.UPWARD),
        with_rhythm(resting(), RUNS_S, 2, 200, {"T5": 1}),
        with_spikes(resting(), [9, 31, 58], 200, {"C3": 1}),
        calibration_sine(frequency_hz=3, amplitude_uv=100),
    ],
    ids=[
        "rest",
        "a child's size",
        "a slow rhythm",
        "alpha",
        "mu",
        "eye flutter",
        "a cable",
        "no field",
        "calibration",
    ],
)
def test_what_only_looks_like_an_event_is_none(recording):
    assert prepared(recording).events == ()


@pytest.mark.parametrize("kind", planting.LENGTHS_S, ids=lambda kind: kind.__name__)
def test_no_artifact_gives_the_warning(kind):
    assert "events_to_review" not in codes(prepared(planting.plant(resting(120), kind, seed=2)[0]))


@pytest.mark.parametrize("sites", [["O1"], ["F8", "T4"], SITES[::3]], ids=len)
def test_ten_seconds_of_a_few_sites_are_screened(sites):
    samples = with_spike_wave(resting(10), [(3, 7)], field=1).samples_uv
    assert found_in(prepared(linked(samples[[SITES.index(each) for each in sites]], sites)), 3, 7)


def test_an_ecg_channel_tells_a_heartbeat_from_a_spike_even_on_a_beat(tmp_path):
    beats, times_s = abnormal.heart_beats(resting(), 130)
    recording = with_spikes(
        plus(resting(), beats, FIELDS["central"]), times_s[[10, 40, 60]] - 0.03, 200
    )
    assert "periodic" in {each.kind for each in prepared(recording).events}
    content = edf_bytes(
        np.r_[recording.samples_uv, [8 * beats]], [*LINKED_LABELS, "EKG"], records=70
    )
    (tmp_path / "r.edf").write_bytes(content)
    result = prepared(read_recording(tmp_path / "r.edf"))
    assert [(each.kind, each.sites[0]) for each in result.events] == [("sharp", "T4")] * 3
    assert "in time with the ECG channel" in message(result, "ecg_artifact")


def test_without_that_channel_the_notice_names_both_and_with_it_discharges_are_no_heartbeat():
    beats, _ = abnormal.heart_beats(resting(), 70)
    plain = prepared(plus(resting(), beats, BELOW_THE_HEAD))
    assert (plain.events, "discharges of the brain" in message(plain, "ecg_artifact")) == ((), True)
    discharges = with_spikes(resting(), np.arange(1, 69, 1.1))
    assert "ecg_artifact" in codes(prepared(discharges))
    assert codes(prepared(replace(discharges, ecg=15 * beats[None]))) == ["events_to_review"]


def test_an_eog_channel_tells_the_eyes_from_the_brain_just_behind_them():
    field = {
        "Fp1": 1,
        "Fp2": 1,
        "F7": 0.7,
        "F8": 0.7,
        "F3": 0.7,
        "Fz": 0.7,
        "F4": 0.7,
        "C3": 0.3,
        "Cz": 0.3,
        "C4": 0.3,
    }
    recording = with_rhythm(resting(), [(20, 26)], 2, 150, field)
    wave = (recording.samples_uv - resting().samples_uv)[:1]
    seen = [
        len(prepared(replace(recording, eog=eog)).events) for eog in (None, 0.4 * wave, -2.5 * wave)
    ]
    assert seen == [1, 1, 0]


def test_much_rejection_is_warned_of_whatever_its_label():
    blinks = np.tile(np.r_[150 * signal.windows.hann(90), np.zeros(550)], 28) * (
        np.arange(70 * 256) < 35 * 256
    )
    assert "as blink" in message(
        prepared(plus(resting(), blinks, planting.UPWARD), auto_correct=False), "much_rejected"
    )
    markers = (Marker(0, 0, "eyes closed"), Marker(35, 0, "eyes open"))
    assert "much_rejected" not in codes(prepared(replace(resting(), markers=markers)))


def voted_clips():
    """Each hospital clip in which two thirds of the votes are for patterns, with its row."""
    with (DATA / "hospital/manifest.csv").open() as file:
        for row in csv.DictReader(file):
            votes = {name: int(n) for name, n in (each.split("=") for each in row["votes"].split())}
            if 3 * votes.get("other", 0) <= sum(votes.values()):
                yield row, prepared(read_recording(DATA / "hospital" / row["file"]))


def without_events():
    """Recordings that should have none, as pairs of a name and the prepared recording."""
    for member in (m for name in ("eegmat", "ds004504") for m in members(name) if m.healthy):
        yield member.name, member.prepare()
    for path in sorted([*DATA.glob("brainmaster/*.edf"), *DATA.glob("clinic/*.edf")]):
        yield path.name, prepared(read_recording(path), "open" if "_EO" in path.name else "closed")


@pytest.mark.realdata
def test_the_hospital_patterns_are_listed_in_the_voted_seconds():
    hits = [
        (row["label"], bool(found_in(result, float(row["onset_s"]), float(row["offset_s"]))))
        for row, result in voted_clips()
    ]
    assert len(hits) == 24
    assert np.mean([hit for _, hit in hits]) >= 0.85
    assert [hit for label, hit in hits if label == "seizure"] == [True] * 4


@pytest.mark.realdata
def test_few_other_recordings_are_warned_of_and_none_is_asleep():
    found = [codes(result) for _, result in without_events()]
    assert np.mean(["events_to_review" in each for each in found]) <= 0.1
    found += [codes(m.prepare()) for m in members("ds004504") if not m.healthy]
    assert not any("asleep" in each for each in found)


@pytest.mark.realdata
def test_spike_wave_in_real_eeg_is_always_listed():
    for number, member in enumerate(members("eegmat")[::4]):
        field = list(FIELDS.values())[number % len(FIELDS)]
        result = prepared(
            with_spike_wave(member.read(), RUNS_S, (200, 600)[number % 2], field=field)
        )
        assert all(found_in(result, *span_s) for span_s in RUNS_S), member.name


@pytest.mark.realdata
def test_the_sleeper_with_spikes_gets_both_notices():
    result = prepared(read_recording(DATA / "hospital/sleep_with_spikes.edf"))
    (spike,) = found_in(result, 508.35, 508.45)
    assert (spike.kind, spike.sites[0]) == ("sharp", "F8")
    assert {"asleep", "events_to_review"} <= {*codes(result)}
