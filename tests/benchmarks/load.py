"""Many clinics at once, on PostgreSQL and Redis of its own, on loopback. It ends by itself.

Run: .venv/bin/python -m tests.benchmarks.load
"""

import os
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from itertools import cycle, islice
from pathlib import Path

import django
import numpy as np

from analysis import SITES
from analysis.simulation import simulate_eeg, to_edf
from tests.support import servers
from tests.support.service import Cluster, wait_for

CLINICS, UPLOADS_EACH, ANALYSES_EACH, THROUGHPUT_JOBS = 20, 10, 5000, 24
LISTS = ["/", "/patients/", "/reports/", "/?page=100", "/api/v1/analyses/", "/api/v1/recordings/"]
LISTS += ["/fhir/DiagnosticReport", "/clinic/audit/"]
PAUSE_S = 5  # between one reader's pages
LONGEST_S = 900


def furnish(number, count):
    """A clinic with so many analyses. Gives its token, and a signed-in test client."""
    from django.test import Client

    from qeegsite.accounts.authentication.tokens import create_client
    from qeegsite.accounts.models import Clinic, Membership, User
    from qeegsite.review.models import Report
    from qeegsite.studies.models import Analysis, Patient, Recording, Upload, Visit

    def many(model, rows):
        return model.objects.bulk_create((model(clinic=clinic, **row) for row in rows), 2000)

    clinic, options = Clinic.named(f"Clinic {number}"), {"age_years": 30, "eyes": "closed"}
    patients = many(Patient, ({"identifier": f"old-{n}"} for n in range(count // 2)))
    uploads = many(Upload, [{}] * count)
    days = (date(2020, 1, 1 + n // len(patients)) for n in range(count))
    facts = {"age_years": 30, "stage": "to_read"}
    visits = many(Visit, ({"day": d, "patient": p, **facts} for d, p in zip(days, cycle(patients))))
    rows = zip(uploads, visits, strict=True)
    recordings = many(
        Recording,
        (
            {"upload": u, "visit": v, "patient": v.patient, "states": {"closed": {}}}
            for u, v in rows
        ),
    )
    seen = {"words": "", "found": False, "title": "", "sites": SITES, "z": [0.5] * len(SITES)}
    outputs = {"clean_s": 120, "warnings": 0, "glance": seen}
    done = {"options": options, "status": "done", "outputs": outputs}
    analyses = many(Analysis, ({"recording": each, **done} for each in recordings))
    many(
        Report,
        (
            {"analysis": each, "patient": each.recording.patient, "visit": each.recording.visit}
            for each in analyses[::2]
        ),
    )
    user = User.objects.create(email=f"{number}@example.org")
    Membership.objects.create(clinic=clinic, user=user, role="administrator")
    (reader := Client(headers={"Host": "127.0.0.1"})).force_login(user)
    return create_client(clinic, "Load")[1], reader


def queries(reader):
    from django.db import connection
    from django.test.utils import CaptureQueriesContext

    counts = []
    for path in LISTS:
        reader.get(path)
        with CaptureQueriesContext(connection) as made:
            reader.get(path)
        counts.append(len(made))
    return counts


def browse(service, reader, number, finished):
    times_s, cookies = [], {name: each.value for name, each in reader.cookies.items()}
    time.sleep(PAUSE_S * number / CLINICS)
    for path in islice(cycle(LISTS), number, number + LONGEST_S // PAUSE_S):
        start = time.perf_counter()
        service.request("GET", path, None, cookies=cookies).raise_for_status()
        times_s.append(time.perf_counter() - start)
        if finished.wait(PAUSE_S):
            break
    return times_s


def until_idle():
    from qeegsite.jobs.sweeping import has_work

    wait_for(lambda: time.sleep(0.3) or not has_work("analyses"), LONGEST_S)


def crowd(service, clinics, content):
    from qeegsite.studies.models import Analysis

    def upload(token):
        return [service.upload(token, content, f"new-{n}") for n in range(UPLOADS_EACH)]

    finished, start = threading.Event(), time.perf_counter()
    with ThreadPoolExecutor(2 * CLINICS) as pool:
        readers = [pool.submit(browse, service, c[1], n, finished) for n, c in enumerate(clinics)]
        try:
            accepted = sum(map(len, pool.map(upload, [token for token, _ in clinics])))
            until_idle()
        finally:
            finished.set()
    times_ms = 1000 * np.concatenate([each.result() for each in readers])
    new = Analysis.objects.filter(recording__patient__identifier__startswith="new")
    print(
        f"{accepted} accepted, {new.count()} analyses, {new.filter(status='done').count()} done, "
        f"in {time.perf_counter() - start:.0f} s. {len(times_ms)} list pages: median "
        f"{np.median(times_ms):.0f} ms, 95th percentile {np.percentile(times_ms, 95):.0f} ms"
    )


def jobs_a_minute(service, token, content, workers):
    """The queue is filled first, and timed from when every worker is warm."""
    from qeegsite.studies.models import Analysis

    service.stop()
    service.workers = 0
    service.start()
    for number in range(THROUGHPUT_JOBS):
        service.upload(token, content, f"{workers}-{number}")
    for _ in range(workers):
        service.spawn("worker")
    until_idle()
    batch = Analysis.objects.filter(recording__patient__identifier__startswith=f"{workers}-")
    ends = sorted(batch.values_list("finished_at", flat=True))[3:]
    return 60 * (len(ends) - 1) / (ends[-1] - ends[0]).total_seconds()


def seconds_to_resume(service, token):
    route = service.upload(token, to_edf(simulate_eeg(duration_s=600)), "killed")
    wait_for(lambda: service.get(route, token).json()["status"] == "running")
    service.kill()
    start = time.perf_counter()
    service.workers = 1
    service.start()
    assert service.outcome(token, route)["status"] == "done"
    return time.perf_counter() - start


def main():
    content = to_edf(simulate_eeg(duration_s=120))
    with (
        tempfile.TemporaryDirectory() as folder,
        servers.postgres() as new_database,
        servers.redis() as redis,
    ):
        broker = f"redis://127.0.0.1:{redis.port}/0"
        service = Cluster(Path(folder), QEEG_DATABASE_URL=new_database(), QEEG_BROKER_URL=broker)
        service.workers = 2
        try:
            service.start()
            os.environ |= service.environment | {"DJANGO_SETTINGS_MODULE": "qeegsite.settings"}
            django.setup()
            clinics = [furnish(number, ANALYSES_EACH) for number in range(CLINICS)]
            django.db.connection.cursor().execute("ANALYZE")
            print(f"Queries with 4 analyses: {queries(furnish('small', 4)[1])}")
            print(f"Queries with {ANALYSES_EACH}: {queries(clinics[0][1])}")
            crowd(service, clinics, content)
            one, two = (jobs_a_minute(service, clinics[0][0], content, n) for n in (1, 2))
            print(f"Jobs a minute: one worker {one:.0f}, two {two:.0f}; ratio {two / one:.2f}")
            print(f"From SIGKILL to the result: {seconds_to_resume(service, clinics[0][0]):.0f} s")
        finally:
            service.stop()


if __name__ == "__main__":
    main()
