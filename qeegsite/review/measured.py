"""The measured description that a writer inserts, which follows the visit as the draft does."""

import re

from django.db import transaction

from analysis.readers.markers import EYES
from frontend.result.description import statements
from qeegsite.review import drafting
from qeegsite.review.models import SERVICE, TEXTS, Report, Step
from qeegsite.review.sheets import Sheet

_HEAD = re.compile(r"Eyes (?:closed|open)\.")
_SAME_START_WORDS = 3


def _statements(report: Report) -> dict[str, list[str]]:
    sheet = Sheet.of(report.content())
    return statements([(each.measured, each.verdicts) for each in sheet.states], sheet.reactivity)


def offer(report: Report) -> str:
    """Return the description, and remember its sentences so that they can be told if inserted."""
    if report.frozen or report.baseline_id:
        return ""
    now = _statements(report)
    topics = {each: topic for topic, sentences in now.items() for each in sentences}
    if not topics.keys() <= report.measured.keys():
        with transaction.atomic():
            row = Report.objects.filter(pk=report.pk)
            known = row.select_for_update().values_list("measured", flat=True).first() or {}
            row.update(measured=known | topics)
    return "\n\n".join(" ".join(each) for each in now.values())


def _updated(text: str, offered: dict[str, str], now: dict[str, list[str]]) -> str:
    if not offered:
        return text
    known = re.compile(f"({'|'.join(map(re.escape, sorted(offered, key=len, reverse=True)))})( ?)")
    paragraphs = re.split(f"(\\n|(?={_HEAD.pattern}))", text)
    return "".join(_paragraph(each, known, offered, now) for each in paragraphs)


def _paragraph(
    text: str, known: re.Pattern[str], offered: dict[str, str], now: dict[str, list[str]]
) -> str:
    """An eye state's paragraph is replaced whole. A sentence that stands alone gets its like."""
    found = [match[1] for match in known.finditer(text)]
    if not found or all(map(_HEAD.fullmatch, found)):
        return text

    def renewed(match: re.Match[str]) -> str:
        if any(match[1] in each for each in now.values()):
            return match[0]
        start, own = match[1].split()[:_SAME_START_WORDS], now.get(offered[match[1]], [])
        alike = (each for each in own if len(own) == 1 or each.split()[: len(start)] == start)
        return next((each + match[2] for each in alike), "")

    if not _HEAD.fullmatch(found[0]):
        return known.sub(renewed, text)
    fresh = now.get(offered[found[0]], [])
    is_apart = {each: offered[each] not in EYES for each in found}
    if all(is_apart[each] or each in fresh for each in found):
        return known.sub(renewed, text)
    whole = iter([" ".join(fresh)])
    return known.sub(
        lambda m: renewed(m) if is_apart[m[1]] else (new := next(whole, "")) and new + m[2], text
    )


def bring_up_to_date(report: Report) -> Report:
    """Call it before a draft is shown, typeset or signed. The writer's own words stay."""
    if report.frozen or not any(s in getattr(report, n) for s in report.measured for n in TEXTS):
        return report
    now = _statements(report)
    if all(_updated(text := getattr(report, n), report.measured, now) == text for n in TEXTS):
        return report
    with drafting.locked(report, even_if_signed=True):
        now, before = _statements(report), {name: getattr(report, name) for name in TEXTS}
        texts = {n: _updated(text, report.measured, now).strip() for n, text in before.items()}
        if texts != before and not report.frozen:
            vars(report).update(texts)
            report.measured |= {each: topic for topic, own in now.items() for each in own}
            was = "\n\n".join(before[name] for name in TEXTS if texts[name] != before[name])
            note = f"Check that the words around it still hold. The text was:\n{was}"
            report.history.create(step=Step.TEXT_UPDATED, actor_name=SERVICE, note=note)
    return report
