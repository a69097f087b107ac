from django.urls import include, path
from rest_framework.routers import SimpleRouter

from qeegsite.workstation import api, comparing, groups, parts, views

router = SimpleRouter(use_regex_path=False)
router.register("analyses", api.ReadingViewSet, "api-reading")

part_patterns = [
    path("heads/<int:index>/", parts.table_figures, {"kind": "heads"}, name="heads"),
    path("spectra/<int:index>/", parts.table_figures, {"kind": "spectra"}, name="spectra"),
    path("first-maps/", parts.first_maps, name="first-maps"),
    path("sites/<str:name>/", parts.site, name="site"),
    path("samples/", parts.samples, name="samples"),
    path("spectrogram/", parts.spectrogram, name="spectrogram"),
    path("frames/", parts.frames, name="frames"),
    path("interpolation/", parts.interpolation, name="interpolation"),
]
urlpatterns = [
    path("analyses/<uuid:analysis_id>/", views.analysis, name="analysis"),
    path("analyses/<uuid:analysis_id>/parts/", include(part_patterns)),
    path("analyses/<uuid:analysis_id>/<slug:tab>/", views.analysis, name="analysis-tab"),
    path("compare/<uuid:first>/<uuid:second>/", comparing.comparison, name="comparison"),
    path(
        "compare/<uuid:first>/<uuid:second>/figures/",
        comparing.comparison_figures,
        name="comparison-figures",
    ),
    path("montages/group/", groups.group, name="group"),
    path("api/v1/consistency/", groups.GroupView.as_view(), name="api-consistency"),
    path("api/v1/", include(router.urls)),
]
