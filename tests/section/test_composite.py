import pytest
from section_models import beam, example, solid

import traglast as tg
from traglast.units import kN, kNm


def layered(*effects):
    core = tg.Region(name="core", material=tg.Linear(E=30_000), rectangle=(100, 100))
    bars = tg.Bars(name="bars", material=tg.Linear(E=200_000), area=150, at=[(0, -40), (0, 40)])
    return tg.Section(regions=[core], bars=[bars], displace=False, effects=effects)


def test_creep_and_shrinkage_move_force_to_the_steel():
    section = layered(tg.Effect(parts=["core"], creep=2, shrinkage=3e-4))
    concrete, steel = 10_000 * 10_000, 300 * 200_000
    strain = (-100 * kN - 3e-4 * concrete) / (concrete + steel)
    state = tg.solve_state(section, tg.Load(N=-100 * kN))
    assert state.parts["bars"].stress_min == pytest.approx(200_000 * strain)
    assert state.parts["core"].stress_min == pytest.approx(10_000 * (strain + 3e-4))


def test_creep_stretches_a_curved_law_and_its_limits():
    law = tg.ParabolaRectangle(fc=20, eps_c2=0.002, eps_cu=0.0035, pivot=True)
    section = solid(law, rectangle=(100, 100)).replace(effects=[tg.Effect(parts=["solid"], creep=1)])
    assert tg.solve_state(section, tg.Load(N=-150 * kN)).strain.eps0 == pytest.approx(-0.002)
    assert tg.limit_load(section, tg.Load(N=-1)).strain.eps0 == pytest.approx(-0.004)


def test_a_linear_temperature_over_all_parts_bends_without_stress():
    heat = tg.Effect(parts=["core", "bars"], temperature={"top": 30, "bottom": 10, "left": -5, "right": 5})
    state = tg.solve_state(layered(heat).replace(reference=(10, 20)), tg.Load())
    assert (state.strain.eps0, state.strain.kappa_y, state.strain.kappa_z) == pytest.approx(
        (25e-5, -2e-6, -1e-6)
    )
    assert state.parts["bars"].stress_max == pytest.approx(0, abs=1e-9)
    warm = tg.solve_state(layered(tg.Effect(parts=["bars"], temperature=10, expansion=2e-5)), tg.Load())
    assert warm.parts["bars"].stress_max == pytest.approx(-200_000 * 2e-4 * 300 / 360)


def test_effects_come_after_the_stages():
    section = layered(tg.Effect(parts=["core"], creep=2)).replace(
        stages=[tg.Stage(name="early", load=tg.Load(N=-360 * kN))]
    )
    assert tg.solve_state(section, stage="early").strain.eps0 == pytest.approx(-1e-3)
    assert tg.solve_state(section, tg.Load(N=-360 * kN)).strain.eps0 == pytest.approx(-360 / 160 * 1e-3)


def test_a_strip_glued_under_load_feels_only_the_later_strain():
    carbon = tg.Linear(E=160_000, E_compression=0, eps_u=0.008)
    strip = tg.Region(
        name="strip", material=carbon, rectangle=(100, 0.001), at=(0, -250.0005), after="gluing"
    )
    section = beam()
    section = section.replace(
        regions=[*section.regions, strip], stages=[tg.Stage(name="gluing", load=tg.Load(My=100 * kNm))]
    )
    before, limit = tg.solve_state(section, stage="gluing"), tg.limit_load(section, tg.Load(My=kNm))
    assert limit.governing.part == "strip"
    assert limit.at(0, -250, "concrete").strain == pytest.approx(0.008 + before.at(0, -250).strain, rel=1e-5)


def test_the_strengthening_example_gains_in_every_added_part():
    results = example("strengthening").run()
    assert results["after"].forces.My > 2 * results["before"].forces.My
    assert results["after"].parts["plate"].stress_max == pytest.approx(235)


@pytest.mark.parametrize("degree", [0, 0.4, 0.8, 1])
def test_partial_shear_connection_matches_the_hand_calculation(degree):
    section = tg.Section(
        regions=[
            tg.Region(name="slab", material=tg.Bilinear(E=30_000, fc=20), rectangle=(1000, 150), at=(0, 75)),
            tg.Region(name="web", material=tg.Steel(E=210_000, fy=300), rectangle=(10, 400), at=(0, -200)),
        ]
    )
    force = degree * 1200 * kN
    exact = 120 * kNm * (1 - degree**2) + force * (200 + 150 - force / (2 * 20 * 1000))
    for given in ({"degree": degree}, {"force": force}):
        joint = tg.Connection(parts=["slab"], **given)
        limit = tg.limit_load(section, tg.Load(My=1), criterion="plastic", connection=joint)
        assert exact * (1 - 2e-3) < limit.factor <= exact * (1 + 1e-6)
    with pytest.raises(tg.InputError, match='needs criterion = "plastic"'):
        tg.limit_load(section, tg.Load(My=1), connection=joint)


@pytest.mark.parametrize("way", ["effect", "prestrain"])
def test_shrinkage_beyond_the_cracking_strain_leaves_a_free_member_whole(way):
    concrete = tg.Bilinear(E=30_000, fc=30, ft=3)
    section = layered(*[tg.Effect(parts=["core"], shrinkage=4e-4)] * (way == "effect"))
    core = section.regions[0].replace(material=concrete, prestrain=4e-4 if way == "prestrain" else None)
    section = section.replace(regions=[core])
    stress = 30_000 * 4e-4 * 6e7 / (3e8 + 6e7)
    assert tg.solve_state(section, tg.Load()).parts["core"].stress_min == pytest.approx(stress)
    cracking = tg.limit_load(section, tg.Load(N=1), criterion="cracking")
    assert cracking.factor == pytest.approx((3 - stress) / 30_000 * (3e8 + 6e7))


def decked(**bars):
    steel = tg.Steel(E=200_000, fy=400)
    slab = {"material": tg.Bilinear(E=30_000, fc=20), "rectangle": (1000, 100), "at": (0, 150)}
    return tg.Section(
        regions=[
            tg.Region(name="web", material=steel, rectangle=(10, 200)),
            tg.Region(name="slab", after="cast", **slab),
        ],
        bars=[tg.Bars(name="mesh", material=steel, area=500, **{"at": [(0, 150)]} | bars)],
        stages=[tg.Stage(name="cast")],
    )


def test_a_slabs_bars_lie_on_its_side_of_the_joint():
    loose = {"criterion": "plastic", "connection": {"parts": ["slab"], "force": 0}}
    hogging = tg.limit_load(decked(after="cast"), tg.Load(My=-1), **loose)
    depth = 500 * 400 / (20 * 1000)
    assert hogging.factor == pytest.approx(400 * 10 * 200**2 / 4 + 500 * 400 * (50 - depth / 2), rel=5e-3)
    with pytest.raises(tg.InputError, match="both sides of the joint"):
        tg.limit_load(decked(after="cast", at=[(0, 150), (0, 0)]), tg.Load(My=1), **loose)


def test_bars_that_come_before_their_concrete_or_twice_give_a_warning():
    with pytest.warns(tg.ModelWarning, match="give them after = 'cast'"):
        decked()
    with pytest.warns(tg.ModelWarning, match="both count"):
        decked(after="cast", row={"start": (0, 150), "end": (300, 150), "count": 2})
