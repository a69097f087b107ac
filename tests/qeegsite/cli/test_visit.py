import json

import pytest

from qeegsite.cli import main
from tests.qeegsite.conftest import EDF
from tests.support.edf_files import blinking_edf
from tests.support.pdfs import pages
from tests.support.visits import marked_edf, open_edf


@pytest.fixture
def visit(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, content in (("ec.edf", EDF), ("eo.edf", open_edf()), ("both.edf", marked_edf())):
        (tmp_path / name).write_bytes(content)

    def run(flags):
        status = main(["visit", "--age", "30", *flags.split()])
        return status, *capsys.readouterr()

    return run


def test_two_files_give_both_results_a_report_and_a_handout(visit, tmp_path):
    status, said, _ = visit(
        "--closed ec.edf --open eo.edf --json v.json --pdf r.pdf --handout h.pdf"
    )
    found = json.loads((tmp_path / "v.json").read_text())
    assert [found[eyes]["subject"]["eyes"] for eyes in ("closed", "open")] == ["closed", "open"]
    assert found["alpha_reactivity_percent"] == pytest.approx(75, abs=1.5)
    assert (status, "by 75%" in said) == (0, True)
    assert "Eyes open" in pages((tmp_path / "r.pdf").read_bytes())[0].text
    assert len(pages((tmp_path / "h.pdf").read_bytes())) == 1


def test_one_marked_file_gives_both_and_either_may_be_left_out(visit):
    both = json.loads(visit("--closed both.edf --open both.edf --json -")[1])
    assert both["alpha_reactivity_percent"] == pytest.approx(75, abs=4)
    one = json.loads(visit("--open eo.edf --json -")[1])
    assert (one["closed"], one["alpha_reactivity_percent"], one["open"]["format"]) == (
        None,
        None,
        1,
    )


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("", "--closed, --open or both"),
        ("--closed ec.edf --open ec.edf", "do not tell them apart"),
        ("--closed ec.edf --open gone.edf", "Eyes open: "),
        ("--closed ec.edf --open eo.edf --handout eo.edf", "overwrite the recording"),
        ("--closed ec.edf --pdf a --handout a", "a path of its own"),
    ],
)
def test_what_makes_no_visit_is_refused_with_its_cause(visit, flags, words):
    status, _, error = visit(flags)
    assert (status != 0, words in error) == (True, True)


def test_blocking_or_the_reader_confirms_a_doubted_eye_state(visit):
    def said(flags):
        notices = json.loads(visit(f"--open eo.edf --json - {flags}")[1])["open"]["notices"]
        return [each["code"] for each in notices if each["code"].startswith("eye_state")]

    assert said("") == ["eye_state_mismatch"]
    assert said("--closed ec.edf") == said("--eyes-confirmed") == ["eye_state_confirmed"]


def test_flags_veto_a_correction_or_turn_all_off_and_the_report_names_it(visit, tmp_path):
    def applied(flags):
        result = json.loads(visit(f"--open b.edf --json - {flags}")[1])["open"]
        return [each["applied"] for each in result["corrections"]]

    (tmp_path / "b.edf").write_bytes(blinking_edf())
    flags = ("--pdf r.pdf", "--veto eye-vertical", "--no-correct", "--no-clean")
    assert [applied(each) for each in flags] == [[True], [False], [], []]
    report = " ".join(" ".join(p.text for p in pages((tmp_path / "r.pdf").read_bytes())).split())
    assert "Blinks and vertical eye movements, largest at" in report
