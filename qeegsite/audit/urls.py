from django.urls import include, path
from rest_framework.routers import SimpleRouter

from qeegsite.audit import api

router = SimpleRouter(use_regex_path=False)
router.register("audit", api.EntryViewSet, "api-audit")

urlpatterns = [
    path("api/v1/", include(router.urls)),
]
