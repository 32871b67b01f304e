"""No other package's libraries can take the place of the engine's."""

import re
import subprocess
import sys

from harness import ROOT
from harness.programs import PATIENCE, environment

# Those that machine learning packages have their own builds of.
LIBRARIES = ["protobuf", "absl_status", "absl_strings", "crypto", "z", "png16", "gomp", "hwy"]
LIBRARIES += ["yaml-cpp", "zip", "utf8proc"]
RUNTIME = ["c", "m", "stdc++", "gcc_s"]

ANSWER = """
import ctypes, sys
import feint
for library in sys.argv[1:]:
    ctypes.CDLL(library, ctypes.RTLD_GLOBAL)
run = feint.Engine("deploy/scenarios", threads=2).simulate("diff-drive", steps=3, seed=1)
print(run.revision, run.states.tolist(), "image/png" in run.report())
"""


def output(*command, **options):
    return subprocess.check_output(command, text=True, timeout=PATIENCE, cwd=ROOT, **options)


def symbols(*arguments):
    return set(re.findall(r" [^A ] ([^@\s]+)", output("nm", "--dynamic", *arguments)))


def defined_by_the_systems(names):
    known = dict(re.findall(r"lib(\S+)\.so\S* => (\S+)", output("ldd", ROOT / "build/bin/feint")))
    return symbols("--defined-only", *(known[name] for name in names))


def test_it_answers_alike_after_a_global_library_has_defined_every_symbol(tmp_path):
    # Python's own modules need zlib and OpenSSL, but are bound by the time that this is loaded.
    names = defined_by_the_systems(LIBRARIES) - defined_by_the_systems(RUNTIME)
    assert len(names) > 5000
    source = "".join(f'.globl "{name}"\n"{name}":\n' for name in sorted(names))
    (tmp_path / "rival.s").write_text(f'.section .note.GNU-stack, ""\n.data\n{source}.quad 0\n')
    output("cc", "-shared", "-nostdlib", "-o", tmp_path / "rival.so", tmp_path / "rival.s")

    env = environment({"PYTHONPATH": "client/python/src:build/python"})
    alone = output(sys.executable, "-c", ANSWER, env=env)
    assert output(sys.executable, "-c", ANSWER, tmp_path / "rival.so", env=env) == alone


def test_only_the_runtime_and_python_are_shared():
    (module,) = (ROOT / "build/python/feint_engine").glob("_native*.so")
    assert symbols("--defined-only", module) == {"PyInit__native"}
    used = symbols(module, *module.with_name("lib").iterdir()) - defined_by_the_systems(RUNTIME)
    # The rest belong to the loader and the compiler's start-up code.
    others = {name for name in used if not re.match(r"feint_|_?Py|_ITM_|_ZGTt|__", name)}
    assert others == set()
