import pickle

import pytest
from section_models import STEEL, beam, solid

import traglast as tg

ELASTIC = tg.Linear(E=1000)


def strip(name, z, **more):
    return tg.Region(name=name, material=ELASTIC, rectangle=(10, 10), at=(0, z), **more)


def stress(state, part):
    return state.parts[part].stress_max


def test_each_part_feels_only_what_is_added_after_it_joins():
    section = tg.Section(
        regions=[
            strip("first", 0),
            *(strip(f"second{z}", z, after="one") for z in (-10, 10)),
            *(strip(f"third{z}", z, after="two") for z in (-20, 20)),
        ],
        stages=[tg.Stage(name="one", load=tg.Load(N=100)), tg.Stage(name="two", load=tg.Load(N=700))],
    )
    final = tg.solve_state(section, tg.Load(N=2200))
    assert [stress(final, part) for part in ("first", "second10", "third20")] == pytest.approx([6, 5, 3])
    assert list(tg.solve_state(section, stage="one").parts) == ["first"]
    assert stress(tg.solve_state(section, stage="two"), "first") == pytest.approx(3)
    restriction = tg.Restriction(part="first", stress_max=4)
    assert tg.limit_load(
        section, tg.Load(N=1), stage="one", restrictions=[restriction]
    ).factor == pytest.approx(400)


def tendon(name, **more):
    return tg.Bars(name=name, material=tg.Linear(E=10_000), area=2, at=[(0, 0)], prestress=50, **more)


def test_pretension_loses_by_elastic_shortening_and_post_tension_does_not():
    pre = tg.Section(regions=[strip("block", 0)], bars=[tendon("tendon")], displace=False)
    assert stress(tg.solve_state(pre, tg.Load()), "tendon") == pytest.approx(50 / (1 + 10 * 2 / 100))
    post = pre.replace(
        bars=[tendon("tendon", post_tensioned=True, after="jack")], stages=[tg.Stage(name="jack")]
    )
    for choice in ({}, {"formulation": "complementary"}):
        jacked = tg.solve_state(post, stage="jack", **choice)
        assert (stress(jacked, "tendon"), stress(jacked, "block")) == pytest.approx((50, -1), rel=1e-6)
    assert stress(tg.solve_state(post, tg.Load(N=120)), "tendon") == pytest.approx(60)


def test_a_tendon_stressed_later_shortens_the_one_before():
    first = tendon("first", post_tensioned=True, after="one")
    stages = [tg.Stage(name="one"), tg.Stage(name="two")]

    def with_second(**more):
        second = tendon("second", post_tensioned=True, after="two", **more)
        return tg.Section(regions=[strip("block", 0)], bars=[first, second], stages=stages, displace=False)

    assert stress(tg.solve_state(with_second(stressed="two"), tg.Load()), "first") == pytest.approx(
        50 - 1000 / 120
    )
    with pytest.warns(tg.ModelWarning, match="act from the first stage"):
        together = with_second()
    assert stress(tg.solve_state(together, tg.Load()), "first") == pytest.approx(50)


def test_a_prestrain_plane_is_a_free_deformation():
    section = solid(ELASTIC, rectangle=(10, 10), prestrain={"eps0": 1e-3, "kappa_y": 2e-5})
    state = tg.solve_state(section, tg.Load())
    assert (state.strain.eps0, state.strain.kappa_y) == pytest.approx((-1e-3, -2e-5))
    assert stress(state, "solid") == pytest.approx(0, abs=1e-9)


def test_prestress_beyond_yield_follows_the_law():
    steel = tg.Steel(E=200_000, fy=1000, fu=1200, eps_u=0.025)
    assert beam(steel=steel, area=10, prestress=1100).bars[0].strain_of_prestress == pytest.approx(0.015)
    with pytest.raises(tg.InputError, match="more than the material can carry"):
        beam(steel=steel, prestress=1300)


def test_a_stage_that_cannot_be_carried_is_an_error():
    section = solid(STEEL, rectangle=(10, 10)).replace(
        stages=[tg.Stage(name="lift", load=tg.Load(N=100_000))]
    )
    with pytest.raises(tg.InputError, match=r"stages\[0\].load: .*'lift' cannot carry its load, only 50.0%"):
        tg.solve_state(section, tg.Load())


def test_sections_and_results_can_be_sent_to_other_processes():
    section = beam()
    state = tg.solve_state(section, tg.Load(My=1e7))
    copied_section, copied_state = pickle.loads(pickle.dumps((section, state)))
    assert copied_section == section
    assert tg.solve_state(copied_section, tg.Load(My=1e7)).to_dict() == copied_state.to_dict()


def test_a_changed_copy_keeps_nothing_of_the_original_analysis():
    section = solid(STEEL, rectangle=(10, 10))
    assert tg.limit_load(section, tg.Load(N=1)).factor == pytest.approx(50_000)
    wider = section.model_copy(
        update={"regions": (section.regions[0].model_copy(update={"rectangle": (20, 10)}),)}
    )
    assert tg.limit_load(wider, tg.Load(N=1)).factor == pytest.approx(100_000)


@pytest.mark.parametrize("area", [530, 600, 1000])
def test_a_stage_to_which_nothing_is_added_can_be_unloaded(area):
    plain = beam(area=area)
    staged = plain.replace(stages=[tg.Stage(name="lifting", load=tg.Load(My=100e6))])
    assert tg.solve_state(staged, tg.Load()).strain.kappa_y == pytest.approx(0, abs=1e-15)
    factors = [tg.limit_load(section, tg.Load(My=1)).factor for section in (staged, plain)]
    assert factors[0] == pytest.approx(factors[1])
