from dataclasses import fields
from typing import Any

from rest_framework import serializers

from analysis.head.places import PLACES
from analysis.montages.catalogue import MONTAGES
from analysis.montages.custom import written_montage
from analysis.montages.laboratory.grounding import GROUNDS, Interference, SetUp
from frontend.laboratory.planner import ELECTRODE_SETS
from qeegsite.accounts.access import owned
from qeegsite.http.api import Number, as_invalid
from qeegsite.laboratory.models import SavedMontage


class SavedMontageSerializer(serializers.ModelSerializer[SavedMontage]):
    channels = serializers.CharField(
        max_length=1800, help_text="Such as `Fp1-F7, Cz-A1+A2`, or `all-Fz` for every site."
    )

    class Meta:
        model = SavedMontage
        fields = ["id", "name", "channels"]

    def validate_name(self, name: str) -> str:
        name = " ".join(name.split())
        namesake = owned(self.context["request"], SavedMontage).filter(name=name).first()
        if (
            name.lower() in MONTAGES
            or namesake not in (None, self.instance)
            or not name.isprintable()
        ):
            raise serializers.ValidationError("This name is taken, or cannot be printed.")
        return name

    def validate_channels(self, channels: str) -> str:
        with as_invalid():
            return written_montage(channels.replace(":", ",")).name


class BuiltInSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    title = serializers.CharField()
    caveat = serializers.CharField()
    unit = serializers.CharField()
    channels = serializers.ListField(child=serializers.CharField())


def _electrode(default: str) -> serializers.ChoiceField:
    return serializers.ChoiceField(list(PLACES), default=default)


def _quantity(name: str, least: float, most: float) -> Number:
    return Number(min_value=least, max_value=most, default=getattr(Interference, name))


class PlanSerializer(serializers.Serializer[Any]):
    ground = serializers.ChoiceField(list(GROUNDS), default="virtual")
    first, second, reference, near_by = map(_electrode, ("Fz", "Pz", "Cz", "Fpz"))
    electrode_set = serializers.ChoiceField(list(ELECTRODE_SETS), default="10-20")
    electrodes = serializers.ListField(
        child=serializers.ChoiceField(list(PLACES)), default=list, help_text="Instead of a set."
    )
    mains_v = _quantity("mains_v", 1, 1000)
    mains_hz = _quantity("mains_hz", 10, 1000)
    coupling_pf = _quantity("coupling_pf", 0.01, 1000)
    body_pf = _quantity("body_pf", 1, 1e5)
    isolation_pf = _quantity("isolation_pf", 0.1, 1e6)
    input_mohm = _quantity("input_mohm", 0.01, 1e6)
    contact_kohm = _quantity("contact_kohm", 0.01, 1e4)
    imbalance_kohm = _quantity("imbalance_kohm", 0, 1e4)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        leads = attrs["first"], attrs["second"], attrs["reference"]
        if len({*leads, attrs["near_by"]}) < 4:
            raise serializers.ValidationError({"first": "Choose four different electrodes."})
        worn = (
            tuple(dict.fromkeys(attrs["electrodes"])) or ELECTRODE_SETS[attrs["electrode_set"]][1]
        )
        circuit = {
            each.name: attrs[each.name] for each in fields(Interference) if each.name in attrs
        }
        return attrs | {
            "set_up": SetUp(attrs["ground"], leads, worn, attrs["near_by"]),
            "interference": Interference(
                virtual=attrs["ground"] == "virtual", channels=len(worn), **circuit
            ),
        }
