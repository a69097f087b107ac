from django.urls import include, path
from rest_framework.routers import SimpleRouter

from qeegsite.visits import api, recordings, views

router = SimpleRouter(use_regex_path=False)
router.register("visits", api.VisitViewSet, "api-visit")
router.register("recordings", recordings.RecordingViewSet, "api-recording")

urlpatterns = [
    path("", views.visits, name="recordings"),
    path("visits/<uuid:visit_id>/", views.visit, name="visit"),
    path("visits/<uuid:visit_id>/correct/", views.correct, name="visit-correct"),
    path("visits/<uuid:visit_id>/amend/", views.amend, name="visit-amend"),
    path("visits/<uuid:first>/<uuid:second>/", views.comparison, name="visit-comparison"),
    path(
        "api/v1/visits/<uuid:pk>/report.pdf",
        api.VisitViewSet.as_view({"get": "pdf"}),
        name="visit-pdf",
    ),
    path("api/v1/", include(router.urls)),
]
