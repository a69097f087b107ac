from django.urls import include, path
from rest_framework.routers import SimpleRouter

from qeegsite.cohorts import api, norm_pages, views

router = SimpleRouter(use_regex_path=False)
router.register("norm-builds", api.BuildViewSet, "api-norm-build")
router.register("cohort-checks", api.CheckViewSet, "api-cohort-check")

urlpatterns = [
    path("norms/", norm_pages.norm_sets, name="norm-sets"),
    path("norms/<uuid:norm_set_id>/", norm_pages.norm_set, name="norm-set"),
    path("norms/build/", views.new_build, name="new-build"),
    path("norms/builds/<uuid:job_id>/", views.build, name="build"),
    path("norms/checks/<uuid:job_id>/", views.check, name="check"),
    path("api/v1/", include(router.urls)),
]
