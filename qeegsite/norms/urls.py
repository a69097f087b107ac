from django.urls import include, path
from rest_framework.routers import SimpleRouter

from qeegsite.norms import api

router = SimpleRouter(use_regex_path=False)
router.register("norm-sets", api.NormSetViewSet, "api-norm-set")

urlpatterns = [
    path("api/v1/", include(router.urls)),
]
