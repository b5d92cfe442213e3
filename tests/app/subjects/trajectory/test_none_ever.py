from dataclasses import replace

import numpy as np
import pytest

from app.blocks.maps import state_map
from app.pipeline.suppression.results import suppressed
from app.subjects.trajectory.maps import BURDEN_MAPS
from tests.made_up import KENT, NEW_CASTLE, SUSSEX, plain_counts


@pytest.mark.parametrize("measure", ["cases", "deaths"])
def test_none_ever_is_told_from_none_lately_and_no_small_total_shows(product, measure):
    """Long ago Kent had one in all, and New Castle twenty. Sussex never had any."""
    daily = {area: np.zeros(290, int) for area in (KENT, NEW_CASTLE, SUSSEX)}
    daily[KENT][20] = 1
    daily[NEW_CASTLE][:60:3] = 1
    product.publish(product.write("counts.csv", plain_counts(daily, f"new_{measure}")))
    view = product.view("DE")
    public = replace(view, results=suppressed(view.results, view.settings, 5))
    for each in (view, public):
        drawn = state_map(each, BURDEN_MAPS[measure], "county").map
        assert [shade.label for shade in drawn.shades] == [*["None in two weeks"] * 2, "None ever reported"]
        assert drawn.details[0][1:] == drawn.details[1][1:]
        assert drawn.shades[0].colour != drawn.shades[2].colour
    early = state_map(public.on(view.day.replace(month=3, day=25)), BURDEN_MAPS[measure], "county").map
    # While Kent's one is withheld, the public has only the result of the day before it.
    assert early.details[0][-2].endswith("two weeks: 0")
    assert "Mar 20" in early.details[0][-1]
