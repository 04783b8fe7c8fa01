import numpy as np
import pytest
from fluids.friction import Colebrook
from fluids.geometry import A_partial_circle
from fluids.open_flow import V_Manning

from geohydro.hydraulics.partfull import PartFullLaw, area

LAWS = [(PartFullLaw(), 0.0133), (PartFullLaw(varying_n=True), 0.0133), (PartFullLaw("colebrook"), 0.0015)]
BORE = np.array([0.19, 0.3, 0.6, 1.2])


@pytest.mark.parametrize("fill", [0.02, 0.2, 0.5, 0.7, 0.8])
def test_manning_agrees_with_fluids(fill):
    wet = A_partial_circle(0.3, fill * 0.3)
    speed = V_Manning(wet / (0.3 * np.arccos(1 - 2 * fill)), 0.005, 0.0133)
    assert PartFullLaw().uniform(wet * speed, 0.3, 0.005, 0.0133) == pytest.approx((fill, speed), rel=1e-4)


def test_prandtl_colebrook_is_darcy_weisbach_with_colebrooks_factor():
    speed = PartFullLaw("colebrook").full_velocity(BORE, 0.004, 0.0015)
    factor = [Colebrook(v * bore / 1.31e-6, 0.0015 / bore) for v, bore in zip(speed, BORE, strict=True)]
    assert factor * speed**2 / (2 * 9.81 * BORE) == pytest.approx(0.004)


def test_a_varying_n_follows_camps_curve():
    """The readings of the usual chart: half full carries 0.40 at 0.80, and a tenth of the flow moves at 0.54."""
    law = PartFullLaw(varying_n=True)
    assert (law.flow_ratio(0.5), law.at_ratio(0.4)[1], law.at_ratio(0.1)[1]) == pytest.approx(
        (0.4, 0.8, 0.54), abs=0.01
    )


@pytest.mark.parametrize(("law", "roughness"), LAWS)
def test_the_slopes_give_back_their_velocities(law, roughness):
    assert law.full_velocity(BORE, law.slope_for(np.full(4, 0.8), BORE, roughness), roughness) == pytest.approx(0.8)
    flow = 0.3 * area(BORE)
    assert law.uniform(flow, BORE, law.slope_for_velocity(flow, 1.1, BORE, roughness), roughness)[1] == pytest.approx(
        1.1, 1e-4
    )


@pytest.mark.parametrize(("law", "roughness"), LAWS)
def test_no_flow_no_fall_and_too_much_flow(law, roughness):
    fill, speed = law.uniform(np.array([0, 0, 0.01, 0.01, 0.5]), 0.2, np.array([0.01, 0, 0, -0.01, 0.01]), roughness)
    assert fill.tolist() == [0, 0, 1, 1, 1]
    assert speed == pytest.approx(np.array([0, 0, 0.01, 0.01, 0.5]) / area(0.2))
