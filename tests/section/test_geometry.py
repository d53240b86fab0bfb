import math

import pytest
import shapely
from section_models import CONCRETE, STEEL, solid

import traglast as tg

SQUARE = [(0, 0), (100, 0), (100, 100), (0, 100)]
HOLE = [(20, 20), (60, 20), (60, 60), (20, 60)]


def squash(section):
    return tg.limit_load(section, tg.Load(N=-1), criterion="plastic").factor


def area_of(section):
    return 1 / tg.solve_state(section, tg.Load(N=1)).strain.eps0


@pytest.mark.parametrize(
    "shape",
    [
        {"outline": SQUARE, "holes": [HOLE]},
        {"outline": SQUARE[::-1], "holes": [HOLE[::-1]]},
        {"outline": [SQUARE[0], *SQUARE, SQUARE[0]], "holes": [[*HOLE, HOLE[0]]]},
        {"outline": shapely.Polygon(SQUARE, [HOLE])},
        {"geometry": shapely.box(0, 0, 100, 20) | shapely.box(0, 60, 100, 124)},
        {"rectangle": (100, 100), "at": (50, 50), "holes": [HOLE]},
        {"rectangle": (84, 100), "angle": 33},
    ],
)
def test_every_way_of_giving_a_shape(shape):
    assert area_of(solid(tg.Linear(E=1), **shape)) == pytest.approx(8400)


def test_a_region_inside_another_displaces_it():
    casing = tg.Region(material=CONCRETE, rectangle=(200, 200))
    tube, core = tg.Region(material=STEEL, circle=200), tg.Region(material=CONCRETE, circle=180)
    steel = math.pi / 4 * (200**2 - 180**2)
    assert squash(tg.Section(regions=[casing, tube, core])) == pytest.approx(
        30 * 40_000 + 470 * steel, rel=1e-6
    )
    filled = tg.Section(regions=[tg.Region(material=STEEL, ring=(200, 180)), core])
    assert squash(filled) == pytest.approx(500 * steel + 30 * math.pi * 90**2, rel=1e-9)


def test_a_partial_overlap_needs_overlay():
    slab = tg.Region(name="slab", material=CONCRETE, rectangle=(100, 100))
    plate = tg.Region(material=STEEL, rectangle=(200, 10))
    with pytest.raises(tg.InputError, match=r"regions\[1\]: partly overlaps region 'slab'"):
        tg.Section(regions=[slab, plate])
    assert squash(tg.Section(regions=[slab, plate.replace(overlay=True)])) == pytest.approx(
        30 * 9000 + 500 * 2000
    )


@pytest.mark.parametrize("concrete", [CONCRETE, tg.Block(fc=30, depth=0.8, eps_cu=0.0035)])
@pytest.mark.parametrize(("displace", "gain"), [(True, 470), (False, 500)])
def test_bars_in_rows_and_rings_displace_or_not(concrete, displace, gain):
    bars = tg.Bars(
        material=STEEL,
        area=100,
        row={"start": (-80, 0), "end": (80, 0), "count": 3},
        ring={"diameter": 120, "count": 5, "angle": 18},
    )
    section = tg.Section(
        regions=[tg.Region(material=concrete, rectangle=(200, 200))], bars=[bars], displace=displace
    )
    assert bars.points[[1, 2, 4]].ravel() == pytest.approx([0, 0, 80, 0, 0, 60], abs=1e-12)
    assert tg.limit_load(section, tg.Load(N=-1)).factor == pytest.approx(30 * 40_000 + gain * 800)


def test_a_bar_outside_every_region_warns_and_counts():
    bars = tg.Bars(name="ties", material=STEEL, area=100, at=[(0, 300), (0, -300)])
    with pytest.warns(tg.ModelWarning, match="'ties': 2 outside every region"):
        section = solid(CONCRETE, rectangle=(100, 100)).replace(bars=[bars])
    assert squash(section) == pytest.approx(30 * 10_000 + 500 * 200)


@pytest.mark.parametrize(
    ("shape", "complaint"),
    [
        ({"outline": [(0, 0), (100, 100), (100, 0), (0, 100)]}, "crosses or touches itself"),
        ({"outline": [(0, 0), (1, 1), (2, 2)]}, "encloses no area"),
        ({"outline": [(0, 0), (1, 1)]}, "at least three"),
        ({"outline": [(0, 0), (1, math.nan), (2, 0)]}, r"outline\[1\]\[1\]: must be a finite number"),
        ({"outline": [(0, 0), (1, 1, 1), (2, 0)]}, "at most 2"),
        ({"outline": HOLE, "holes": [SQUARE]}, "must lie inside"),
        ({"outline": SQUARE, "holes": [HOLE, HOLE]}, "overlap each other"),
        ({"outline": SQUARE, "circle": 5}, "exactly one of"),
        ({"outline": SQUARE, "at": (1, 1)}, "named shapes only"),
        ({"rectangle": (100, -1)}, "greater than 0"),
        ({"ring": (100, 120)}, "larger first"),
        ({"geometry": shapely.LineString(SQUARE)}, "must be a polygon"),
    ],
)
def test_bad_shapes_are_refused(shape, complaint):
    with pytest.raises(tg.InputError, match=complaint):
        solid(STEEL, **shape)
