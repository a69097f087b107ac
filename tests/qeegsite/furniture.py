"""One of everything in a clinic, so that any route can be given real ids."""

import io

from PIL import Image

from qeegsite.accounts.models import Invitation
from qeegsite.cohorts.models import CohortCheck, NormBuild
from qeegsite.norms.models import StoredNormSet
from qeegsite.studies.outputs import result_of
from qeegsite.webhooks.models import Delivery
from tests.qeegsite.conftest import finish, named, patch, post, sign
from tests.support.trainings import PROTOCOL


class Furniture:
    def __init__(self, owner, colleague, reviewer, referred, done):
        def made(client, route, **data):
            return post(client, route if route[0] == "/" else f"/api/v1/{route}", **data).json()[
                "id"
            ]

        Image.new("RGB", (4, 4)).save(logo := io.BytesIO(), "PNG")
        owner.post("/api/v1/clinic/logo/", {"file": named(logo.getvalue())})
        webhook = made(owner, "webhooks/", url="https://ehr.example.org/", events=["report.signed"])
        sign(reviewer, referred)
        post(reviewer, f"{referred}amendment/", note="So that it is signed, and in review.")
        made(owner, "invitations/", role="clinician")
        recording, norm_set = done.recording, StoredNormSet.objects.first()
        self.other = finish(made(owner, f"analyses/{done.pk}/rerun/", montage="cz")).pk
        post(owner, f"/api/v1/analyses/{done.pk}/choose/")  # or the amendment would follow
        protocol = made(owner, "protocols/", patient=recording.patient_id, **PROTOCOL)
        training = made(owner, "trainings/", protocol=protocol)
        patch(owner, f"/api/v1/trainings/{training}/", watchers=[reviewer.membership.pk])
        self.ids = {
            "protocol": protocol,
            "training": training,
            "analysis": done.pk,
            "reading": done.pk,
            "recording": done.recording_id,
            "patient": recording.patient_id,
            "visit": recording.visit_id,
            "phrase": made(owner, "phrases/", text="A phrase"),
            "upload": recording.upload_id,
            "report": referred.split("/")[-2],
            "member": colleague.membership.pk,
            "invitation": Invitation.objects.get().pk,
            "token": made(colleague, "account/tokens/", name="Mine"),
            "client": made(owner, "clients/", name="EHR", scopes=[]),
            "device": made(owner, "devices/", name="Amplifier"),
            "montage": made(owner, "montages/", name="Own", channels="F7-T3"),
            "webhook": webhook,
            "delivery": Delivery.objects.get().pk,
            "norm-set": norm_set.pk,
            "norm-build": NormBuild.objects.create(clinic=done.clinic, design={}).pk,
            "cohort-check": CohortCheck.objects.create(clinic=done.clinic, norm_set=norm_set).pk,
        }
        self.named = {
            **{f"{name.replace('-', '_')}_id": value for name, value in self.ids.items()},
            "excerpt_id": made(owner, f"{referred}excerpts/", caption="A page"),
            "referral_id": owner.get(referred).json()["referrals"][0]["id"],
            "index": result_of(done).tables.index(
                result_of(done).table("fft", "single_frequency_power")
            ),
            "first": done.pk,
            "second": self.other,
            "resource_id": done.pk,
            **{"number": 1, "tab": "quality", "name": "O1", "kind": "DiagnosticReport"},
        }

    def id_for(self, name):
        aliases = {
            "result": "analysis",
            "events": "analysis",
            "answers": "analysis",
            "signed": "report",
            "build": "norm-build",
        }
        name = name.removeprefix("api-")
        name = (aliases | {"check": "cohort-check"}).get(name.split("-")[0], name)
        return next(value for kind, value in self.ids.items() if name.startswith(kind))

    def __call__(self, name, parameters):
        if name.startswith(("visit-comparison", "encounter")):
            return {
                each: "Encounter" if each == "kind" else self.ids["visit"] for each in parameters
            }
        return {each: self.named.get(each) or self.id_for(name) for each in parameters}

    def query(self, name):
        baselines = {
            "api-reading-comparison": self.other,
            "api-visit-comparison": self.ids["visit"],
        }
        return f"?baseline={baselines[name]}" if name in baselines else ""
