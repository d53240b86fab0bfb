import pytest

import traglast as tg

LAW = tg.FibreConcrete(E=30_000, fc=30, ft=3, thickness=200, fibre_length=60, fibre_diameter=1, ratio=0.005)
FIRST = 0.9
TESTED = {"ratio": None, "fibre_diameter": None}


def strip(law):
    return tg.Section(regions=[tg.Region(name="strip", material=law, rectangle=(1000, 200))])


@pytest.mark.parametrize("share", [0.25, 0.8, 2])
def test_the_pull_out_law_gives_the_hinge_moment(share):
    law = LAW.replace(tension="pull-out", E=1e9, fc=1e6)
    depths = [(step + 0.5) / 2000 for step in range(2000)]
    moment = sum(law.stress(depth * share * 30 / 200) * depth for depth in depths) / 2000
    exact = (6 - 8 * share + 3 * share**2) / 12 if share <= 1 else 1 / (12 * share**2)
    assert moment == pytest.approx(FIRST * exact, rel=1e-4)


def test_the_block_is_convex_and_ends_at_its_rotation_limit():
    block = 0.75 * 27 / 32 * FIRST
    plastic = tg.limit_load(strip(LAW), tg.Load(My=1000), criterion="plastic")
    assert plastic.factor == pytest.approx(block * 200**2 / 2 * 30 / (30 + block), rel=1e-5)
    limit = tg.limit_load(strip(LAW), tg.Load(My=1000))
    assert limit.parts["strip"].strain_max * 200 == pytest.approx(60 / 8)
    assert limit.strain.kappa_y * 200 == pytest.approx(LAW.rotation_limit, rel=0.04)
    assert tg.solve_state(strip(LAW), tg.Load(My=5e6), formulation="complementary").status == "ok"


def test_a_tested_strength_falls_for_thicker_members():
    test = {"specimen": "round", "thickness": 100, "cracks": 6, "work": 1.2e6}
    assert LAW.replace(**TESTED, test=test).block_stress == pytest.approx(0.5**0.5)
    assert LAW.replace(**TESTED, test=test, thickness=80).block_stress == pytest.approx(1)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"ratio": 0.02}, "dosage"),
        ({"fibre_strength": 600}, "break"),
        (
            TESTED | {"test": {"specimen": "round", "thickness": 100, "cracks": 6, "work": 1e6, "load": 1e4}},
            "fast",
        ),
        (
            TESTED
            | {"test": {"specimen": "square", "thickness": 100, "cracks": 4, "work": 2e5, "total_work": 4e5}},
            "4 N",
        ),
    ],
)
def test_warnings(changes, words):
    with pytest.warns(tg.ModelWarning, match=words):
        LAW.replace(**changes)


def test_fibres_and_a_tension_chord_would_count_tension_twice():
    chord = tg.TensionChord(E=200_000, fy=500, diameter=12, ratio=0.02, ft=3, Ec=30_000)
    with pytest.raises(tg.InputError, match="twice"):
        strip(LAW).replace(bars=[tg.Bars(material=chord, diameter=12, at=(0, -70))])


def test_a_plain_beam_is_elastic_until_it_cracks_and_stronger_if_short():
    beam = strip(tg.Bilinear(E=30_000, fc=40, ft=3))
    short, long = (tg.flexural_strength(beam, span=span, aggregate=16) for span in (600, 6000))
    deflection, load = short.curve[1]
    assert deflection == pytest.approx(load * 600**3 / (4 * 30_000 * 1000 * 200**3))
    assert 3 < long.strength < short.strength < 9
    with pytest.raises(tg.InputError, match="bilinear"):
        tg.flexural_strength(strip(LAW), span=600, aggregate=16)


def test_a_slab_resists_with_the_block_at_both_faces():
    edge = [(0, 0), (4000, 0), (4000, 4000), (0, 4000)]

    def slab(law):
        supports = [{"type": "simple", "along": [*edge, edge[0]]}]
        capacity = {"thickness": 200, "concrete": law.replace(**TESTED, ftf=0.6) if law is LAW else law}
        return tg.Slab(outline=edge, capacity=capacity, supports=supports, loads=[{"pressure": 0.001}])

    with pytest.warns(tg.ModelWarning, match="rotations up to 0.0375"):
        collapse = tg.collapse_load(slab(LAW), gap=0.01)
    assert collapse.lower == pytest.approx(24 * 0.6 * 200**2 / 2 * 30 / 30.6 / 4000**2 / 0.001, rel=0.01)
    for law, words in ((LAW.replace(tension="pull-out"), "softens"), (LAW.replace(thickness=100), "agree")):
        with pytest.raises(tg.InputError, match=words):
            slab(law)


def test_fibres_stronger_than_the_concrete_are_refused():
    with pytest.raises(tg.InputError, match="more tension than fc"):
        LAW.replace(fibre_diameter=1e-12)
