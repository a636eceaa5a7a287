"""Cutting a mesh's panels, and going back to its nodes, keeps every integral."""

import numpy as np
import pytest
from scipy.special import ndtr

from valuation.pricing.normal import normal_density
from valuation.pricing.quadrature.mesh import Mesh
from valuation.pricing.quadrature.pieces import Pieces

MESH = Mesh(date=1.0, step=1.0, reach=8.0, panel_count=8)  # its edges are the even numbers


@pytest.mark.parametrize("cut", [0.0, -2.0, 0.7, np.nextafter(2, 0), np.nextafter(-2, 0)])
@pytest.mark.parametrize("others", [[], [0.0], [0.7, 0.7, 2.0, np.inf]])
def test_a_step_is_integrated_wherever_it_is_cut(cut, others):
    pieces = Pieces.of(MESH, 1, {"one": np.ones((1, len(MESH.nodes)))})
    pieces = pieces.cut_at(np.array([others])).cut_at(np.array([[cut]]))
    above = pieces.values["one"] * (pieces.places(np.zeros(1)) >= cut)
    [on_mesh] = pieces.on_mesh({"above": above}).values()
    assert MESH.expect(on_mesh, np.zeros(1))[0, 0] == pytest.approx(ndtr(-cut), abs=1e-10)


@pytest.mark.parametrize("panel_count", [8, 400], ids=["coarse", "much finer"])
@pytest.mark.parametrize("same", [True, False])
def test_every_way_from_mesh_to_mesh_gives_the_normal_law(panel_count, same):
    later = Mesh(date=1.0, step=0.7, reach=8.0, panel_count=panel_count)
    earlier = later if same else Mesh(date=0.5, step=0.1, reach=5.0, panel_count=panel_count)
    [found] = later.expect_on(earlier, normal_density(later.nodes)[None])
    deviation = np.hypot(1, 0.7)
    assert found == pytest.approx(normal_density(earlier.nodes / deviation) / deviation, abs=1e-9)
