import base64
import io
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
from PIL import Image

from analysis import SITES
from frontend.drawing.colours import Z_SCALE
from frontend.drawing.head import PIXELS, surface_png, xy
from frontend.maps import figures
from frontend.maps.heads import Head
from frontend.maps.panels import View
from frontend.maps.spectra import spectra
from frontend.norms import norm_page
from frontend.result import summary
from normdb import load_norms
from normdb.results.film import Film


def pixels(url):
    return np.array(Image.open(io.BytesIO(base64.b64decode(url.partition(",")[2])))).astype(int)


def at(image, site):
    x, y = xy(site)
    return image[int((1 - y) / 2 * PIXELS), int((1 + x) / 2 * PIXELS)]


def test_the_right_parietal_focus_is_drawn_on_the_right_and_behind(focus):
    image = pixels(Head(focus.table("fft", "absolute_power"), 1).surface())
    rows, columns = np.nonzero((image[..., 0] - image[..., 2] > 100) & (image[..., 3] > 0))
    assert columns.min() > PIXELS / 2
    assert rows.mean() > PIXELS / 2


def test_the_z_scale_is_neutral_within_one_and_ends_at_three():
    assert Z_SCALE.hex(-1) == Z_SCALE.hex(1) != Z_SCALE.hex(1.2)
    assert Z_SCALE.hex(3) == Z_SCALE.hex(9) != Z_SCALE.hex(2.9)


def test_a_site_without_a_value_leaves_its_ground_blank():
    image = pixels(surface_png(SITES, np.where(np.array(SITES) == "C3", np.nan, 2.0), Z_SCALE))
    assert at(image, "C3")[3] == 0
    assert at(image, "C4").tolist() == [*Z_SCALE.rgb(np.array(2.0)), 255]


def test_every_figure_is_valid_plotly_and_says_its_values_on_hover(focus):
    power = focus.table("fft", "absolute_power")
    evidence = norm_page.content(load_norms("lifespan"), {}, [])["figures"]
    made = [
        figures.head_figure(Head(power, 1)),
        figures.head_figure(Head(focus.table("fft", "asymmetry"), 1)),
        figures.head_figure(Head(focus.table("fft", "coherence"), 1)),
        figures.spectrum_figure(spectra(focus.table("fft", "single_frequency_power"))[0]),
        figures.course_figure(
            Film.of(focus.courses["absolute_power"], 70),
            focus.table("jtfa", "absolute_power"),
            "P4",
            (),
        ),
    ]
    assert all(go.Figure(figure).data for figure in [*made, *evidence.values()])
    assert (
        f"P4 · Theta<br>Z +{power.z[1, SITES.index('P4')]:.1f}"
        in made[0]["data"][-1]["text"][SITES.index("P4")]
    )


def test_connectivity_draws_just_the_pairs_beyond_two(focus):
    table = focus.table("fft", "asymmetry")
    assert {line.column for line in Head(table, 1).lines()} == set(
        np.flatnonzero(np.abs(table.z[1]) >= 2)
    )


def test_the_summary_names_the_focus(focus):
    theta = next(
        f for f in summary.findings(focus) if (f.measure, f.band) == ("Absolute power", "Theta")
    )
    assert (theta.side, theta.sites[:6]) == ("high", "P4, C4")


def test_a_band_without_a_norm_shows_its_raw_values_and_says_so(focus):
    (panel,) = View(focus.preferring("adult"), "average").panels("fft", ("coherence",))
    first, *_, last = panel.heads
    assert (first.in_z, last.in_z) == (True, False)
    assert last.note.startswith("No norm")
    assert last.shown.tolist() == panel.table.value[-1].tolist()


def test_the_derived_asymmetry_norm_comes_with_its_caution(focus):
    (bridged,) = View(focus).panels("fft", ("asymmetry",))
    stored = replace(bridged.table, norm=replace(bridged.table.norm, basis="derived"))
    assert "too many healthy people" in replace(bridged, table=stored).explanation
    assert "too many healthy people" not in bridged.explanation
