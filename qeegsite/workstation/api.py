"""The REST routes that give an analysis a window at a time, or beside another."""

from dataclasses import asdict

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.measures.jtfa import FRAME_RATE_HZ
from analysis.montages.catalogue import montage_named
from frontend.sources.nifti import require_sources, to_nifti
from frontend.traces.viewer import timeline
from normdb import compare
from normdb.results.numbers import plain, significant
from normdb.results.result import SOURCE_COURSE
from qeegsite.accounts.access import fetch
from qeegsite.accounts.viewsets import OwnedViewSet
from qeegsite.http.api import REFUSED, download, valid
from qeegsite.review import judging
from qeegsite.studies import outputs
from qeegsite.studies.models import Analysis
from qeegsite.studies.notices import warn_of_doubts
from qeegsite.studies.pairs import require_comparable
from qeegsite.studies.windows import filters_of
from qeegsite.workstation import serializers


class ReadingViewSet(OwnedViewSet):
    queryset = Analysis.objects.none()

    @extend_schema(
        parameters=[serializers.TracesQuerySerializer],
        responses={200: serializers.WindowSerializer, **REFUSED},
    )
    @action(detail=True)
    def traces(self, request: Request, pk: str) -> Response:
        """A window of the EEG, high-passed at 0.3 Hz."""
        analysis, query = self.get_object(), valid(serializers.TracesQuerySerializer, request)
        result = outputs.result_of(analysis)
        window = outputs.traces_of(analysis, corrected=query["corrected"]).window(
            query["start_s"],
            query["duration_s"],
            query.get("montage") or result.montage,
            result,
            filters_of(query),
        )
        return Response(
            {
                **asdict(window),
                "unit": montage_named(window.montage).unit,
                "samples_uv": window.samples_uv.round(2).tolist(),
                "auxiliary": {
                    name: row.round(2).tolist() for name, row in window.auxiliary.items()
                },
            }
        )

    @extend_schema(responses={200: OpenApiTypes.OBJECT, **REFUSED})
    @action(detail=True)
    def timeline(self, request: Request, pk: str) -> Response:
        """Markers, pauses, rejected spans, events and normal variants."""
        analysis = self.get_object()
        result, verdicts = judging.judged(analysis)
        return Response(timeline(result, outputs.markers_of(analysis), verdicts))

    @extend_schema(
        parameters=[serializers.CourseQuerySerializer],
        responses={200: serializers.FilmSerializer, **REFUSED},
    )
    @action(detail=True)
    def film(self, request: Request, pk: str) -> Response:
        """A window of instantaneous JTFA Z-scores, in step with the traces."""
        analysis, query = self.get_object(), valid(serializers.CourseQuerySerializer, request)
        if query["measure"] == SOURCE_COURSE:
            require_sources(outputs.result_of(analysis))
        table = outputs.result_of(analysis).course_table(query["measure"])
        frames = outputs.film_of(analysis, query["measure"]).window(
            query["start_s"], query["duration_s"]
        )
        return Response(
            {
                "start_s": round(query["start_s"] * FRAME_RATE_HZ) / FRAME_RATE_HZ,
                "frame_rate_hz": FRAME_RATE_HZ,
                "unit": "Z" if table.norm else table.unit,
                "bands": [asdict(band) for band in table.bands],
                "sites": table.sites,
                "unreliable": table.doubtful.astype(int).tolist(),
                "frames": plain(significant(frames, 3)),
            }
        )

    @extend_schema(
        parameters=[serializers.VolumeQuerySerializer],
        responses={(200, "application/gzip"): OpenApiTypes.BINARY, **REFUSED},
    )
    @action(detail=True)
    def nifti(self, request: Request, pk: str) -> HttpResponse:
        """The voxels in MNI space, with a volume for each band."""
        analysis, query = self.get_object(), valid(serializers.VolumeQuerySerializer, request)
        content = to_nifti(outputs.checked_result(analysis), **query)
        name = "-".join([query["inverse"], analysis.id.hex[:8]])
        return download(content, "application/gzip", f"{name}.nii.gz")

    @extend_schema(
        parameters=[serializers.ComparisonQuerySerializer],
        responses={200: OpenApiTypes.OBJECT, **REFUSED},
    )
    @action(detail=True)
    def comparison(self, request: Request, pk: str) -> Response:
        """This analysis less the baseline, with one verdict on whether they differ."""
        query = valid(serializers.ComparisonQuerySerializer, request)
        pair = fetch(request, Analysis, query.pop("baseline")), self.get_object()
        require_comparable(*pair)
        warn_of_doubts(request, *pair)
        return Response(compare(*map(outputs.checked_result, pair), **query).to_dict())
