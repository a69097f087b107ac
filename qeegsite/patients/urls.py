from django.urls import include, path
from rest_framework.routers import SimpleRouter

from qeegsite.patients import api, audit_page, views

router = SimpleRouter(use_regex_path=False)
router.register("patients", api.PatientViewSet, "api-patient")

urlpatterns = [
    path("patients/", views.patients, name="patients"),
    path("patients/<uuid:patient_id>/", views.patient, name="patient"),
    path("clinic/audit/", audit_page.log, name="audit"),
    path("api/v1/", include(router.urls)),
]
