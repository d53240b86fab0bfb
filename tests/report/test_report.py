import re
import tomllib
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from matplotlib.text import Text
from section_models import beam, example, example_path

import traglast as tg


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data + "\n"


def test_the_command_writes_one_self_contained_page_and_the_pictures(traglast, tmp_path):
    run = traglast(
        "run", example_path("column-diagrams"), "--report", "out/report.html", "--plot", "plots", "--json"
    )
    assert (run.returncode, run.stdout[0]) == (0, "{")
    page = Page((tmp_path / "out" / "report.html").read_text(encoding="utf-8"))
    assert all(
        heading in page.text
        for heading in ("Input", "Assumptions", "Results", "Verification", "fy = 434.783 MPa")
    )
    links = [
        link for _, attributes in page.tags for key, link in attributes.items() if key in ("src", "href")
    ]
    assert all(link.startswith("data:image/png") for link in links)
    assert len(links) == len(list((tmp_path / "plots").glob("*.png"))) == 7


def test_users_text_stays_text(tmp_path):
    nasty = "_<script>$\\frac{$</script> & ../x"
    data = tomllib.loads(Path(example_path("rectangle")).read_text(encoding="utf-8"))
    data["title"] = data["section"]["regions"][0]["name"] = data["analyses"][0]["name"] = nasty
    data["analyses"][1:] = [{"kind": "interaction", "tolerance": 0.01}]
    model = tg.read(data)
    tg.write_report(model, model.run(), tmp_path / "report.html", warnings=[nasty])
    page = Page((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert "script" not in [tag for tag, _ in page.tags]
    assert page.text.count(nasty) >= 6


def test_a_report_overwrites_no_other_kind_of_file(tmp_path):
    model = example("column")
    with pytest.raises(tg.InputError, match=r"ends in \.html"):
        tg.write_report(model, {}, tmp_path / "column.toml")


def test_diagrams_mark_loads_by_whether_they_are_carried():
    curve = tg.interaction_curve(beam(), tolerance=0.01)
    loads = {"small": tg.Load(My=1e7), "skew": tg.Load(My=1e7, Mz=9e8)}
    lines = tg.plot(curve, loads=loads)["curve"].axes[0].lines
    marks = {line.get_label(): line.get_xydata().tolist() for line in lines if "carried" in line.get_label()}
    assert marks == {"carried": [[10, 0]], "not carried, off this plane": [[10, 0]]}


def test_models_and_results_show_in_a_notebook():
    section, model = beam(), example("topping")
    state = tg.limit_load(section, tg.Load(My=1e6), criterion="plastic")
    assert "topping" in Page(model._repr_html_()).text
    assert "area = 1000 mm2" in Page(section._repr_html_()).text
    assert re.search(r"211\.111 kNm.*<img", state._repr_html_(), re.DOTALL)
    assert "exceeds-capacity" in tg.solve_state(section, np.array([[0, 1e10, 0]]))._repr_html_()


def test_names_of_loads_on_a_diagram_do_not_cover_each_other():
    loads = {f"combination {moment}": tg.Load(My=moment * 1e6) for moment in (50, 55, 60)}
    loads["twin"] = loads["combination 50"]
    figure = tg.plot(tg.interaction_curve(beam(), angle=0, tolerance=0.01), loads=loads)["curve"]
    figure.draw_without_rendering()
    labels = figure.axes[0].texts
    boxes = [Text.get_window_extent(label) for label in labels]  # without their leaders
    assert "combination 50, twin" in [label.get_text() for label in labels]
    assert [box.count_overlaps(boxes) for box in boxes] == [1, 1, 1]


def test_a_profile_over_a_level_neutral_axis_is_drawn_against_z():
    region = tg.Region(material=tg.Steel(E=200_000, fy=250), rectangle=(100, 200), at=(0, 1000))
    figure = tg.plot(tg.solve_state(tg.Section(regions=[region]), tg.Load(My=1e6)))["state"]
    heights = figure.axes[2].lines[0].get_ydata()
    assert (heights.min(), heights.max()) == pytest.approx((900, 1100))


def test_the_report_does_not_call_a_limit_governing_that_is_far_away(tmp_path):
    data = tomllib.loads(Path(example_path("column")).read_text(encoding="utf-8"))
    model = tg.read(data | {"analyses": [{"kind": "state", "load": {"N": -10}}]})
    tg.write_report(model, model.run(), tmp_path / "report.html")
    assert "nearest limit, not reached" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_slabs_picture_states_the_capacities_of_its_bars():
    steel, concrete = tg.Steel(E=200_000, fy=500), tg.Block(fc=20, depth=0.8, eps_cu=0.0035)
    bars = tg.SlabBars(material=steel, face="top", angle=90, diameter=10, spacing=150, cover=30)
    slab = tg.Slab(
        outline=[(0, 0), (5000, 0), (5000, 2000), (0, 2000)],
        capacity=tg.SlabCapacity(thickness=160, concrete=concrete, bars=[bars]),
        supports=[tg.SlabSupport(type="clamped", along=[(0, 0), (5000, 0)])],
        loads=[tg.SlabLoad(pressure=0.005)],
    )
    force = np.pi * 25 / 150 * 500
    assert (
        f"slab: 0 / {force * (125 - force / 40) / 1000:.4g} at 90"
        in tg.plot(slab)["model"].axes[0].get_title()
    )
