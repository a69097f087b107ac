from django.db import models

from qeegsite.jobs.models import Job
from qeegsite.norms.models import StoredNormSet
from qeegsite.studies.models import Analysis, Upload


class CohortJob(Job):
    name = models.CharField(max_length=60)
    # Like any upload that is no recording, the cohort's files are removed after a day.
    upload = models.ForeignKey(Upload, null=True, on_delete=models.SET_NULL, related_name="+")
    eyes = models.CharField(max_length=6, blank=True)  # of those for whom the files do not say
    amplifier = models.JSONField(null=True)  # the response of the device behind the files
    left_out = models.JSONField(default=list)

    QUEUE = "long"

    class Meta:
        abstract = True
        ordering = ["-created_at"]


class NormBuild(CohortJob):
    """From uploaded files, from recordings in the clinic, or from both."""

    # Each gives a recording, with the facts and answers that it was analysed with.
    analyses = models.ManyToManyField(Analysis, related_name="+")
    version = models.CharField(max_length=20)
    design = models.JSONField()  # the rest of `normdb.Design`
    norm_set = models.ForeignKey(
        StoredNormSet, null=True, on_delete=models.PROTECT, related_name="+"
    )

    WORK = "qeegsite.cohorts.work.build"
    OUT_OF_MEMORY = (
        "too_much_memory",
        "This cohort needs more memory than the service allows. Build it for the main montages "
        "only, or ask the operator to raise QEEG_MEMORY_MB.",
    )


class CohortCheck(CohortJob):
    """A norm set tried on a cohort."""

    norm_set = models.ForeignKey(StoredNormSet, on_delete=models.CASCADE, related_name="+")
    score = models.CharField(max_length=60, blank=True)
    report = models.JSONField(null=True)

    WORK = "qeegsite.cohorts.work.check"
