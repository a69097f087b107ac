import json
from contextlib import suppress
from typing import Any

from rest_framework import serializers

from qeegsite.accounts.authentication import smart
from qeegsite.accounts.models import (
    ApiClient,
    Clinic,
    Invitation,
    Membership,
    Scope,
    User,
    time_zones,
)
from qeegsite.http.api import OPTIONAL, Text, as_invalid
from qeegsite.outbound.targets import target_of

_KEY_PARTS = {"RSA": ("kty", "kid", "n", "e"), "EC": ("kty", "kid", "crv", "x", "y")}


class ClinicSerializer(serializers.ModelSerializer[Clinic]):
    address = Text(max_length=400, help_text="For the head of reports.")
    time_zone = Text(max_length=64, help_text="Such as Europe/Berlin. Empty for the service's.")

    class Meta:
        model = Clinic
        fields = [
            *("id", "name", "address", "paper", "time_zone"),
            *("clinicians_sign", "auto_correct", "requires_two_factor"),
        ]

    def validate_time_zone(self, name: str) -> str:
        if name and name not in time_zones():
            raise serializers.ValidationError("Give a time zone by its name, as Europe/Berlin.")
        return name


class LogoSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(help_text="A PNG or JPEG.")


class AccountSerializer(serializers.ModelSerializer[User]):
    credentials = Text(max_length=120, help_text="Degrees and licences, for reports.")

    class Meta:
        model = User
        fields = ["email", "name", "credentials"]
        read_only_fields = ["email"]


class MemberSerializer(serializers.ModelSerializer[Membership]):
    name = serializers.CharField(source="user.name", read_only=True)
    email = serializers.EmailField(source="user.email", read_only=True)

    class Meta:
        model = Membership
        fields = ["id", "name", "email", "role"]
        extra_kwargs = {"role": {"required": True}}


class InvitationSerializer(serializers.ModelSerializer[Invitation]):
    email = serializers.EmailField(
        required=False,
        allow_null=True,
        allow_blank=True,
        max_length=254,
        help_text="If given, the link is sent there, and only that address can accept it.",
    )

    class Meta:
        model = Invitation
        fields = ["id", "role", "email", "expires_at"]
        read_only_fields = ["expires_at"]


class NewInvitationSerializer(InvitationSerializer):
    link = serializers.URLField(help_text="Shown only this once.")
    emailed = serializers.BooleanField()

    class Meta(InvitationSerializer.Meta):
        fields = [*InvitationSerializer.Meta.fields, "link", "emailed"]


class TokenSerializer(serializers.ModelSerializer[ApiClient]):
    class Meta:
        model = ApiClient
        fields = ["id", "name", "created_at", "last_used_at"]
        read_only_fields = ["last_used_at"]


class NewTokenSerializer(TokenSerializer):
    secret = serializers.CharField(help_text="Shown only this once.")

    class Meta(TokenSerializer.Meta):
        fields = [*TokenSerializer.Meta.fields, "secret"]


class ClientSerializer(TokenSerializer):
    scopes = serializers.ListField(
        child=serializers.ChoiceField(Scope.choices), help_text="`read` is always included."
    )
    member = serializers.UUIDField(
        source="membership_id", read_only=True, help_text="Set for a personal token."
    )

    jwks = serializers.JSONField(
        **OPTIONAL, help_text="For a client that signs, and has no secret: its public JWK set."
    )
    jwks_url = Text(max_length=500, help_text="Instead of `jwks`: where that set is kept.")

    class Meta(TokenSerializer.Meta):
        fields = [*TokenSerializer.Meta.fields, "scopes", "oauth", "member", "jwks", "jwks_url"]

    def validate_jwks(self, given: Any) -> dict[str, Any] | None:
        if not given:
            return None
        with suppress(ValueError, TypeError):
            given = json.loads(given)  # as a page's text field sends it
        with as_invalid():
            keys = smart.signing_keys(given)
        return {"keys": [{name: key[name] for name in _KEY_PARTS[key["kty"]]} for key in keys]}

    def validate_jwks_url(self, url: str) -> str:
        with as_invalid():
            if url:
                target_of(url)
        return url

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs.get("jwks") and attrs.get("jwks_url"):
            raise serializers.ValidationError({"jwks": "Give the keys or their address, not both."})
        return attrs


class NewClientSerializer(ClientSerializer):
    secret = serializers.CharField(
        help_text="Shown only this once, and empty with keys. `id` is the client id."
    )

    class Meta(ClientSerializer.Meta):
        fields = [*ClientSerializer.Meta.fields, "secret"]
