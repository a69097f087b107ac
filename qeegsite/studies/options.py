"""An analysis's options: everything that decides its result, besides the file and the norms."""

from typing import Any, get_args

from rest_framework import serializers

from analysis import SITES, Answers, Cleaning, Edit, Response
from analysis.head.exchanges import exchange_of, moves_of, undoing
from analysis.measures.phase_reset import THRESHOLDS, USUAL_THRESHOLD
from analysis.preparation.cleaning.edits import VARIANTS, Action
from analysis.preparation.cleaning.settings import CORRECTIONS, REMOVALS, STRICTNESS
from analysis.preparation.corrections.high_pass import HARMLESS_HZ, HIGHEST_CORNER_HZ
from analysis.preparation.corrections.high_pass_fit import MOST_ORDER
from normdb.norms.subject import SEXES, require_age
from qeegsite.devices.serializers import AnswersSerializer, ResponseField
from qeegsite.http.api import OPTIONAL, Number, Switch, as_invalid, stated
from qeegsite.laboratory.fields import MontageField
from qeegsite.norms.serializers import norm_sets_field
from qeegsite.studies.facts import ANSWERS, FILTER, Options

MOST_EDITS = 2000
# A swap is a mishap of one recording, and would spoil the next if a device repeated it.
DEVICE_ANSWERS = tuple(name for name in ANSWERS if name != "exchange")
REMOVAL_KEYS = tuple(REMOVALS)
_DEFAULTS: Options = {
    "clean": True,
    "auto_correct": True,
    "scale_correction": True,
    "use_markers": True,
    "sources": False,
    "phase_threshold": USUAL_THRESHOLD,
    "strictness": Cleaning.strictness,
    "reference": "unknown",
}


def sensible_age(age_years: float) -> None:
    with as_invalid():
        require_age(age_years)


class EditSerializer(serializers.Serializer[Any]):
    action = serializers.ChoiceField(get_args(Action))
    start_s = Number(min_value=0)
    stop_s = Number(min_value=0)
    variant = serializers.ChoiceField(list(VARIANTS), **OPTIONAL, help_text="For `mark`.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        Edit(**attrs)
        return stated(attrs)


def edits_field() -> serializers.ListField:
    return serializers.ListField(
        child=EditSerializer(),
        required=False,
        max_length=MOST_EDITS,
        help_text="Of the trace, in order: a later one overrules an earlier one.",
    )


def sites_field(help_text: str) -> serializers.ListField:
    return serializers.ListField(
        child=serializers.ChoiceField(SITES), required=False, help_text=help_text
    )


def removals_field(help_text: str) -> serializers.ListField:
    return serializers.ListField(
        child=serializers.ChoiceField(REMOVAL_KEYS), required=False, help_text=help_text
    )


def _sound_exchange(exchange: list[str]) -> None:
    with as_invalid():
        moves_of(exchange)


def exchange_field(help_text: str) -> serializers.ListField:
    return serializers.ListField(
        child=serializers.CharField(max_length=100),
        **OPTIONAL,
        max_length=2 * len(SITES),
        validators=[_sound_exchange],
        help_text=help_text,
    )


class RecordingAnswersSerializer(AnswersSerializer):
    """With the answer that holds for one recording, and never for a device."""

    exchange = exchange_field('Leads that were at each other\'s sites, such as ["Fp1:O1"].')


class OptionsSerializer(RecordingAnswersSerializer):
    age_years = Number(
        required=False, validators=[sensible_age], help_text="On the day of the recording."
    )
    eyes = serializers.ChoiceField(["closed", "open"], required=False)
    sex = serializers.ChoiceField(SEXES, **OPTIONAL, help_text="For norms that are split by it.")
    amplifier = ResponseField(**OPTIONAL)
    high_pass_hz = Number(
        **OPTIONAL,
        min_value=0,
        max_value=HIGHEST_CORNER_HZ,
        help_text=(
            "Of a filter that the EEG was saved through, to be undone. An upload takes it from the "
            "acquisition record, and so from its device."
        ),
    )
    high_pass_order = serializers.IntegerField(
        **OPTIONAL,
        min_value=1,
        max_value=MOST_ORDER,
        help_text="By default it is judged from the spectrum.",
    )
    scale_correction = Switch(
        required=False,
        help_text="Whether to bring a set's absolute power to today's amplifiers. True by default.",
    )
    montage = MontageField(
        **OPTIONAL,
        help_text="How to analyse it. By default linked ears if they can be had, else average.",
    )
    sources = Switch(required=False, help_text="Whether to add sLORETA. False by default.")
    phase_threshold = Number(
        **OPTIONAL,
        min_value=THRESHOLDS[0],
        max_value=THRESHOLDS[1],
        help_text="Where a phase shift starts, in degrees a centisecond. The norms are for 5.",
    )
    clean = Switch(required=False, help_text="Whether to reject artifacts. True by default.")
    strictness = serializers.ChoiceField(
        list(STRICTNESS), **OPTIONAL, help_text="Of artifact rejection."
    )
    use_markers = Switch(
        required=False, help_text="Whether to keep to the time marked as `eyes`. True by default."
    )
    bad_sites = sites_field("Electrodes to leave out.")
    edits = edits_field()
    corrections = serializers.ListField(
        child=serializers.ChoiceField(list(CORRECTIONS)),
        required=False,
        help_text="To make whether or not they are needed. None by default.",
    )
    auto_correct = Switch(
        required=False,
        help_text=(
            "Whether to remove the artifacts that rejection cannot deal with. An upload takes it "
            "from the clinic's setting. Without `clean`, nothing is removed."
        ),
    )
    vetoed = removals_field("The keys of corrections that are to be listed, and not applied.")
    eyes_confirmed_by = serializers.ChoiceField(
        ["reader"],
        **OPTIONAL,
        help_text="Send `reader` if the eye state is known, so that it is not doubted.",
    )


class RequestSerializer(OptionsSerializer):
    norm_sets = norm_sets_field(
        "In order of preference. By default, those that the clinic uses.", required=False
    )


def without_defaults(options: Options) -> Options:
    """So that two ways of asking for the same analysis compare equal."""
    options = options | {"exchange": list(exchange_of(moves_of(options.get("exchange") or ())))}
    return {name: value for name, value in stated(options).items() if _DEFAULTS.get(name) != value}


def filter_on_record(acquisition: Options) -> Options:
    """As options. The record takes any number, and only a filter that could be undone counts."""
    corner_hz, order = (acquisition.get(name) or 0 for name in FILTER)
    if not HARMLESS_HZ <= corner_hz <= HIGHEST_CORNER_HZ:
        return {}
    whole = int(order) if order in range(1, MOST_ORDER + 1) else None
    return stated({"high_pass_hz": corner_hz, "high_pass_order": whole})


def bad_sites_after(options: Options, exchange: list[str]) -> list[str]:
    """An electrode that was left out is the same lead when another exchange is in force."""
    moves = moves_of([*undoing(options.get("exchange", ())), *exchange])
    return [moves.get(site, site) for site in options.get("bad_sites", ())]


def answers_of(options: Options) -> Answers:
    return Answers(**stated({name: options.get(name) for name in ANSWERS}))


def cleaning_of(options: Options) -> Cleaning:
    full = _DEFAULTS | options
    return Cleaning(
        reject=full["clean"],
        strictness=full["strictness"],
        use_markers=full["use_markers"],
        amplifier=Response.of(full["amplifier"]) if full.get("amplifier") else None,
        high_pass_hz=full.get("high_pass_hz"),
        high_pass_order=full.get("high_pass_order"),
        bad_sites=tuple(full.get("bad_sites", ())),
        auto_correct=full["auto_correct"],
        corrections=tuple(full.get("corrections", ())),
        vetoed=tuple(full.get("vetoed", ())),
        eyes_confirmed_by=full.get("eyes_confirmed_by"),
        edits=tuple(Edit(**each) for each in full.get("edits", ())),
    )
