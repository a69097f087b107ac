import pytest

from qeegsite.studies.models import Analysis
from tests.qeegsite.conftest import EDF, finish, post, send
from tests.support.visits import open_edf

DAY = "2026-03-02"


def add(client, eyes="closed", day=DAY, content=None, **facts):
    content = content or (EDF if eyes == "closed" else open_edf())
    return finish(
        send(client, content, eyes=eyes, recorded_on=day, **facts).json()["analysis"]["id"]
    )


def route(analysis):
    analysis.recording.refresh_from_db()
    return f"/api/v1/visits/{analysis.recording.visit_id}/"


@pytest.fixture
def closed(api):
    return add(api)


@pytest.fixture
def opened(api, closed):
    return add(api, "open")


def drain():
    while waiting := Analysis.objects.filter(status="queued").order_by("created_at").first():
        finish(waiting.pk)


def states(client, analysis):
    """By eye state, the options of what stands for this analysis's visit."""
    visit = client.get(route(analysis)).json()
    return {
        eyes: client.get(f"/api/v1/analyses/{visit[eyes]}/").json()["options"]
        for eyes in ("closed", "open")
        if visit[eyes]
    }


def ages(client, analysis):
    return [each["age_years"] for each in states(client, analysis).values()]


def start(client, analysis):
    return f"/api/v1/reports/{post(client, f'{route(analysis)}report/').json()['id']}/"


def page(client, address):
    return client.get(address.removeprefix("/api/v1"), follow=True).text


def warnings(response):
    return response.headers.get("Warning", "")
