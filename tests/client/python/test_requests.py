"""Arguments become the right message, or an error that names them."""

import re

import feint
import numpy as np
import pytest
from feint.v1 import controller_pb2, scenario_pb2


def test_numpy_values_become_fields_and_none_sets_nothing():
    request = feint.action_request(
        "a",
        np.arange(6, dtype=np.float32)[::2],
        step=np.int64(3),
        seed=np.uint64(2**64 - 1),
        samples=None,
        kl_weight=np.float32(0.5),
        method="Guided",
        parameters={"goal": np.int8(4)},
        pending_actions=np.eye(2),
    )
    assert request == controller_pb2.ComputeActionRequest(
        scenario_id="a",
        state=[0, 2, 4],
        step=3,
        seed=2**64 - 1,
        kl_weight=0.5,
        method=scenario_pb2.METHOD_GUIDED,
        parameters={"goal": 4},
        pending_actions=[{"values": [1, 0]}, {"values": [0, 1]}],
    )


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ([[False, True], [True, True]], [0, 100, 100, 100]),
        ([[0.0, 0.29], [np.nan, 1.0]], [0, 29, 255, 100]),
        (np.int8([[0, 29], [-1, 100]]), [0, 29, 255, 100]),
        (np.uint8([[0, 255], [29, 100]]).T, [0, 29, 255, 100]),
        (np.ma.masked_equal([[0, 29], [-9999, 100]], -9999), [0, 29, 255, 100]),
        (list(np.ma.masked_equal([[0, 29], [7, 100]], 7)), [0, 29, 255, 100]),
    ],
)
def test_map_cells_take_their_scale_from_their_type(cells, expected):
    request = feint.action_request("a", [0], maps={"room": feint.Map(cells, 0.5)})
    assert list(request.maps["room"].cells) == expected


def test_a_masked_number_is_not_sent():
    state = feint.action_request("a", np.ma.masked_equal([1, 7], 7)).state
    np.testing.assert_equal(list(state), [1, np.nan])
    request = feint.action_request("a", [0], pending_actions=[np.ma.masked_equal([1, 7], 7)])
    np.testing.assert_equal(list(request.pending_actions[0].values), [1, np.nan])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"state": np.zeros((2, 2))}, "state: expected shape (n,), got (2, 2)"),
        ({"state": ["north"]}, "state: expected an array of numbers"),
        ({"sample": 5}, "unknown option 'sample'"),
        ({"samples": 2.5}, "samples: expected an integer"),
        ({"seed": -1}, "seed: expected an integer"),
        ({"method": "mppi"}, "method: expected one of importance, exact, guided"),
        ({"parameters": {"goal": [1, 2]}}, "parameters.goal: expected shape (1,)"),
        ({"pending_actions": [1, 2]}, "pending_actions: expected shape (n, m), got (2,)"),
        ({"routes": {"way": np.zeros((2, 3))}}, "routes.way: expected shape (n, 2), got (2, 3)"),
        ({"regions": {"fire": [(1, 2)]}}, "regions.fire[0]: expected a Box, Circle or Polygon"),
        ({"regions": {"fire": feint.Circle([1], 2)}}, "regions.fire[0].center: expected shape"),
        ({"maps": {"room": np.zeros((2, 2))}}, "maps.room: expected a feint.Map"),
        ({"maps": {"room": feint.Map([0, 1], 1)}}, "maps.room.cells: expected 2-D numbers"),
        ({"maps": {"room": feint.Map([[256]], 1)}}, "cells go from 0 to 100, got 256"),
        ({"maps": {"room": feint.Map([[100.0]], 1)}}, "cells go from 0 to 1, got 100.0"),
    ],
)
def test_a_bad_argument_is_named(options, message):
    with pytest.raises((TypeError, ValueError), match=re.escape(message)):
        feint.action_request("a", **{"state": [0]} | options)
