"""The committed Python code keeps up with proto/."""

import dataclasses
import re
import subprocess

import feint
import pytest
from feint.v1 import controller_pb2 as pb
from harness import ROOT


def test_the_stubs_match_the_protos(tmp_path):
    subprocess.run([ROOT / "client/python/generate-stubs", tmp_path], check=True)

    def stubs(root):
        return {file.name: file.read_text() for file in root.glob("feint/v1/*_pb2*")}

    fresh, committed = stubs(tmp_path), stubs(ROOT / "client/python/src")
    assert fresh.keys() == committed.keys() >= {"controller_pb2.py"}
    stale = [name for name in fresh if fresh[name] != committed[name]]
    assert not stale, "run client/python/generate-stubs"


@pytest.mark.parametrize(
    ("result", "message"),
    [
        (feint.ActionResponse, pb.ComputeActionResponse),
        (feint.EvaluateResponse, pb.EvaluateResponse),
        (feint.EvaluatePoint, pb.EvaluateResponse.Point),
        (feint.AuditResponse, pb.AuditResponse),
        (feint.AuditEpisode, pb.AuditResponse.Episode),
        (feint.Path, pb.Path),
    ],
)
def test_results_have_every_field(result, message):
    names = {field.name for field in dataclasses.fields(result)}
    assert names == set(message.DESCRIPTOR.fields_by_name)


@pytest.mark.parametrize(
    ("options", "positional", "message"),
    [
        (feint.ActionOptions, {"scenario_id", "state"}, pb.ComputeActionRequest),
        (feint.EvaluateOptions, {"scenario_id"}, pb.EvaluateRequest),
        (feint.AuditOptions, {"scenario_id", "paths"}, pb.AuditRequest),
    ],
)
def test_options_reach_every_field(options, positional, message):
    assert set(options.__annotations__) | positional == set(message.DESCRIPTOR.fields_by_name)


def test_the_version_is_the_projects():
    cmake = (ROOT / "CMakeLists.txt").read_text()
    assert feint.__version__ == re.search(r"project\(feint VERSION (\S+)", cmake)[1]
