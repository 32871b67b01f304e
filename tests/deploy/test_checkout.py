"""The scripts that build and check a checkout."""

import shutil
import subprocess
import sys

import pytest
from harness import ROOT

LAYERS = "low|core/low|low.h|\nhigh|core/high||low\nprogram|server||high\n"


@pytest.mark.parametrize(
    ("file", "included", "fault"),
    [
        ("core/high/b.h", "core/low/a.h", ""),
        ("server/c.h", "feint/low.h", ""),
        ("core/low/a.h", "core/high/b.h", "low may not use high"),
        ("core/include/feint/low.h", "core/high/b.h", "low may not use high"),
        ("server/c.h", "core/low/a.h", "private to the core"),
        ("core/new/d.h", "core/low/a.h", "is in no layer"),
    ],
)
def test_an_include_against_the_layers_is_found(tmp_path, file, included, fault):
    for name in ("core/low/a.h", "core/high/b.h", "core/include/feint/low.h", file):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f'#include "{included}"\n' if name == file else "")
    (tmp_path / "layers.txt").write_text(LAYERS)
    command = [sys.executable, ROOT / ".ci/layers.py", "layers.txt", file]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == bool(fault) and fault in result.stderr


def test_run_says_what_to_use_on_a_system_without_apt(tmp_path):
    for tool in ("cat", "dirname", "sed", "uname"):
        (tmp_path / tool).symlink_to(shutil.which(tool))
    result = subprocess.run(
        [ROOT / "run", "demo"], env={"PATH": tmp_path}, capture_output=True, text=True
    )
    assert result.returncode == 1
    assert "it has no apt-get" in result.stderr and "docker build" in result.stderr
