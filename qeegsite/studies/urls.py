from django.urls import include, path
from rest_framework.routers import SimpleRouter

from qeegsite.studies import api, views

router = SimpleRouter(use_regex_path=False)
router.register("analyses", api.AnalysisViewSet, "api-analysis")
router.register("uploads", api.UploadViewSet, "api-upload")

api_patterns = [
    path(
        "analyses/<uuid:pk>/result.csv",
        api.AnalysisViewSet.as_view({"get": "csv"}),
        name="result-csv",
    ),
    *router.urls,
]
urlpatterns = [
    path("upload/", views.upload, name="upload"),
    path("answers/<uuid:analysis_id>/", views.answers, name="answers"),
    path("simulate/", views.simulate, name="simulate"),
    path("api/v1/", include(api_patterns)),
]
