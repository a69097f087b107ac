import threading
from datetime import datetime
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from django.utils import timezone
from standardwebhooks import Webhook

from qeegsite.jobs.leases import failure, finish
from qeegsite.outbound import targets, transport
from qeegsite.studies.models import Analysis
from qeegsite.webhooks import delivery
from qeegsite.webhooks.models import Delivery, Kind
from tests.qeegsite import conftest
from tests.qeegsite.conftest import post, send, sign


def register(client, url):
    return post(client, "/api/v1/webhooks/", url=url, events=Kind.values)


def deliver():
    for each in delivery.due():
        delivery.attempt(each)


def fail(queued):
    finish(Analysis.objects.filter(pk=queued.pk), failure("bad", "Bad."))


@pytest.fixture
def receiver(settings, monkeypatch):
    """On loopback, which the operator has allowed."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            server.heard.append((body, dict(self.headers)))
            self.send_response(server.status)
            self.send_header("Location", "/elsewhere")
            self.end_headers()

        do_GET = do_POST

        def log_message(self, *_):
            pass

    settings.WEBHOOK_NETWORKS = ["127.0.0.1/32"]
    monkeypatch.setattr(targets, "resolve", lambda *_: ["127.0.0.1"])
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.heard, server.status = [], 204
        server.url = f"http://ehr.example.org:{server.server_port}/hook"
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def test_each_event_arrives_once_signed_and_with_ids_alone(owner, stranger, receiver):
    secret = register(owner, receiver.url).json()["secret"]
    register(stranger, receiver.url)
    done = conftest.finish(send(owner, patient_name="Secret").json()["analysis"]["id"])
    sign(
        owner, f"/api/v1/reports/{post(owner, '/api/v1/reports/', analysis=done.pk).json()['id']}/"
    )
    fail(Analysis.objects.get(pk=send(owner, patient="P-2").json()["analysis"]["id"]))
    deliver()
    deliver()
    messages = [Webhook(secret).verify(*each) for each in receiver.heard]
    assert [m["type"] for m in messages] == ["analysis.done", "report.signed", "analysis.failed"]
    assert messages[0]["data"]["analysis"] == str(done.pk)
    assert {len(value) for each in messages for value in each["data"].values()} == {36}
    assert (
        secret not in owner.get("/api/v1/webhooks/").text + owner.get("/clinic/integrations/").text
    )


def test_a_delivery_says_who_sends_it(owner, queued, receiver):
    register(owner, receiver.url)
    fail(queued)
    deliver()
    assert receiver.heard[0][1]["User-Agent"].startswith("OpenqEEG/")


def test_a_refusal_is_retried_ever_later_and_no_redirect_is_followed(owner, queued, receiver):
    register(owner, receiver.url)
    fail(queued)
    receiver.status, pauses_s = 307, []
    while Delivery.objects.filter(status="pending").update(due_at=timezone.now()):
        deliver()
        if (row := Delivery.objects.get()).due_at:
            pauses_s.append(
                (row.due_at - datetime.fromisoformat(row.attempts[-1]["at"])).total_seconds()
            )
    assert pauses_s == sorted(set(pauses_s))
    assert len(receiver.heard) == len(pauses_s) + 1 == 9
    assert len({headers["webhook-id"] for _, headers in receiver.heard}) == 1
    (logged,) = owner.get("/api/v1/deliveries/?status=failed").json()["results"]
    assert logged["attempts"][0]["outcome"] == "HTTP 307, not followed"

    receiver.status = 200
    post(owner, f"/api/v1/deliveries/{logged['id']}/resend/")
    deliver()
    assert Delivery.objects.get().status == "delivered"


@pytest.mark.parametrize(
    "address",
    [
        *("127.0.0.1", "10.0.0.8", "172.16.0.1", "192.168.1.1", "169.254.1.1", "100.64.0.1"),
        *("0.0.0.0", "224.0.0.1", "::1", "fe80::1", "fd00::1", "::ffff:10.0.0.8"),
        *("64:ff9b::a00:8", "2002:a00:8::", "::a00:8"),
    ],
)
def test_a_host_that_resolves_inward_is_refused_whenever_it_does(
    owner, queued, monkeypatch, address
):
    """Resolver and transport are stubs: nothing is sent anywhere."""
    sent = []
    monkeypatch.setattr(transport, "post", lambda *message: sent.append(message) or 200)
    assert register(owner, "https://ehr.example.org/").status_code == 201
    monkeypatch.setattr(targets, "resolve", lambda *_: [conftest.PUBLIC_ADDRESS, address])
    assert "private network" in register(owner, "https://ehr.example.org/").json()["invalid"]["url"]
    fail(queued)
    deliver()
    assert (sent, "private network" in Delivery.objects.get().attempts[0]["outcome"]) == ([], True)


def test_the_address_that_was_judged_is_the_one_that_is_used(owner, queued, monkeypatch):
    sent = []
    monkeypatch.setattr(transport, "post", lambda target, *_: sent.append(target) or 200)
    register(owner, "https://ehr.example.org/hook?a=1")
    fail(queued)
    deliver()
    assert sent == [
        targets.Target("ehr.example.org", 443, "/hook?a=1", True, (conftest.PUBLIC_ADDRESS,))
    ]


@pytest.mark.parametrize(
    "url",
    ["http://ehr.example.org/", "file:///x", "https://a:b@ehr.example.org/", "https://[", "x"],
)
def test_an_address_must_be_plain_https(owner, url):
    assert "https://" in register(owner, url).json()["invalid"]["url"]
