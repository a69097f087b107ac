from django.urls import include, path
from rest_framework.routers import SimpleRouter

from qeegsite.laboratory import api, views

router = SimpleRouter(use_regex_path=False)
router.register("montages", api.MontageViewSet, "api-montage")

urlpatterns = [
    path("montages/", views.montages, name="montages"),
    path("montages/planner/", views.plan, name="planner"),
    path("api/v1/planner/", api.PlanView.as_view(), name="api-planner"),
    path("api/v1/", include(router.urls)),
]
