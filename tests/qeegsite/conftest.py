"""Every test has the same people: the owner, a colleague in their clinic, and a stranger."""

import hashlib
import io

import pytest
from django.core.files.storage import storages
from django.test import Client

from normdb import assess
from normdb.norms.normfile import SHIPPED
from qeegsite.accounts.authentication.tokens import create_client
from qeegsite.accounts.models import Clinic, Membership, User
from qeegsite.confinement import processes
from qeegsite.jobs.running import run
from qeegsite.norms.library import load_shipped
from qeegsite.outbound import targets
from qeegsite.storage import keys_in, remove_folder
from qeegsite.studies import intake, pipeline
from qeegsite.studies.models import Analysis
from tests.support.edf_files import resting_edf
from tests.support.signals import resting
from tests.support.visits import open_edf

EDF = resting_edf(40)
USUAL_SHA256 = {hashlib.sha256(each).hexdigest() for each in (EDF, open_edf())}
PUBLIC_ADDRESS = "8.8.8.8"  # only ever handed to the guard, and never connected to
FACTS = {"patient": "P-1", "age_years": 30, "eyes": "closed"}


def member(email, clinic_name, role):
    user, _ = User.objects.get_or_create(email=email, name=email.partition("@")[0])
    client = Client()
    client.membership = Membership.objects.create(
        user=user, role=role, clinic=Clinic.named(clinic_name)
    )
    client.force_login(user)
    return client


def bearer(clinic_name, **options):
    _, secret = create_client(Clinic.named(clinic_name), "Test", **options)
    return Client(headers={"Authorization": f"Bearer {secret}"})


def post(client, url, /, **data):
    return client.post(url, data, "application/json")


def patch(client, url, **data):
    return client.patch(url, data, "application/json")


def code(response):
    return response.status_code, response.json()["error"]["code"]


def named(content, name="recording.edf"):
    file = io.BytesIO(content)
    file.name = name
    return file


def send(client, content=EDF, **changes):
    data = {"file": named(content), **FACTS, **changes}
    return client.post("/api/v1/recordings/", {k: v for k, v in data.items() if v is not None})


def finish(analysis_id):
    run(Analysis, analysis_id)
    return Analysis.objects.get(pk=analysis_id)


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    """Storing the shipped norms takes longer than most tests, so it is done once."""
    with django_db_blocker.unblock():
        load_shipped()


@pytest.fixture(autouse=True)
def storage():
    """Gives the clinics' keys in the folder or bucket. Each test begins with none."""
    remove_folder("clinics")
    return lambda: list(keys_in("clinics"))


@pytest.fixture(autouse=True)
def no_name_server(monkeypatch):
    monkeypatch.setattr(targets, "resolve", lambda *_: [PUBLIC_ADDRESS])


@pytest.fixture(autouse=True)
def assessed_once(monkeypatch, _results={}):  # noqa: B006
    """Most tests need some finished analysis, and the same one will do."""

    def remembered(recording, *, norms, **options):
        told = {
            name: options.pop(name) for name in ("on_stage", "on_first_maps") if name in options
        }
        key = repr(
            [recording.sha256, recording.leads, [(n.name, n.version) for n in norms], options]
        )
        plain = all(each.name in SHIPPED for each in norms) and recording.sha256 in USUAL_SHA256
        key += repr((recording.sampling_rate_hz, float(recording.samples_uv[0].std())))
        if not plain or key not in _results:
            _results[key] = assess(recording, norms=norms, **told, **options)
        return _results[key] if plain else _results.pop(key)

    monkeypatch.setattr(pipeline, "assess", remembered)


@pytest.fixture(scope="session", autouse=True)
def no_reader_left():
    yield
    processes.retire_readers(keep=0)


@pytest.fixture
def owner(db):
    return member("owner@example.org", "Ours", "administrator")


@pytest.fixture
def colleague(db):
    return member("colleague@example.org", "Ours", "clinician")


@pytest.fixture
def technician(db):
    return member("technician@example.org", "Ours", "technician")


@pytest.fixture
def outsider(db):
    return member("outsider@example.org", "Ours", "outside_supervisor")


@pytest.fixture
def stranger(db):
    return member("stranger@example.org", "Theirs", "administrator")


@pytest.fixture
def api(db):
    return bearer("Ours")


@pytest.fixture
def queued(api):
    return Analysis.objects.get(pk=send(api).json()["analysis"]["id"])


@pytest.fixture
def done(queued):
    return finish(queued.pk)


@pytest.fixture
def report(technician, done):
    """The API route of a draft."""
    return f"/api/v1/reports/{post(technician, '/api/v1/reports/', analysis=done.pk).json()['id']}/"


@pytest.fixture
def referred(report, technician, outsider):
    assert post(technician, f"{report}send/", reviewer=outsider.membership.pk).status_code == 200
    return report


def sign(client, report):
    revision = client.get(report).json()["revision"]
    return post(client, f"{report}sign/", revision=revision, trace_inspected=True)


@pytest.fixture
def furnished(owner, colleague, outsider, referred, done, monkeypatch):
    """For walks over many routes, whose changes are rolled back. Files cannot be, so they stay."""
    from tests.qeegsite.furniture import Furniture

    monkeypatch.setattr("qeegsite.review.documents.to_pdf", lambda *_: b"%PDF")
    monkeypatch.setattr("qeegsite.review.documents.handout_pdf", lambda *_: b"%PDF")
    monkeypatch.setattr("qeegsite.patients.export.to_csv", lambda *_: b"")
    monkeypatch.setattr("qeegsite.studies.api.to_csv", lambda *_: b"")
    monkeypatch.setitem(intake.SIMULATIONS, "focus", ("Brief", lambda: resting(12)))
    furniture = Furniture(owner, colleague, outsider, referred, done)
    monkeypatch.setattr(type(storages["default"]), "delete", lambda *_: None)
    return furniture


def pytest_itemcollected(item):
    """So that `tests.on_services` can choose those that use the database."""
    if "db" in item.fixturenames:
        item.add_marker("django_db")


@pytest.fixture
def files_outlast_deletion(monkeypatch):
    """For tests that roll each request back, which would not bring deleted files back."""
    monkeypatch.setattr("qeegsite.patients.erasure.erase_now", lambda erasures: None)
