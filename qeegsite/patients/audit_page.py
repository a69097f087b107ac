"""The page of the audit log, which names the patients that its entries are about."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from qeegsite.accounts.access import Ability, owned, require
from qeegsite.audit.api import EntryFilter
from qeegsite.audit.models import Action, Entry
from qeegsite.studies.models import Patient

ENTRIES_A_PAGE = 50


@require_safe
def log(request: HttpRequest) -> HttpResponse:
    require(request, Ability.MANAGE)
    search = EntryFilter(request.GET, owned(request, Entry))
    found = search.qs if search.is_valid() else search.qs.none()
    page = Paginator(found, ENTRIES_A_PAGE).get_page(request.GET.get("page"))
    patients = owned(request, Patient).in_bulk({each.patient for each in page})
    context = {
        "page": page,
        "rows": [(each, patients.get(each.patient)) for each in page],
        "actions": dict(Action.choices),
        "errors": search.errors,
    }
    return render(request, "audit/log.html", context)
