"""Writes each fuzz target's first inputs to a folder of its name, under the folder given."""

import io
import struct
import subprocess
import sys
import zipfile
import zlib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

EXPRESSIONS = [
    "-x^2 + 2**-y * (pi - 1e-3) / inf",
    "where(0 < x <= 1 and not y or x != y, clamp(x, -1, 1), mod(y, 2))",
    "sin(x) * cos(y) - tan(x) + asin(x) + acos(x) * atan(y) - atan2(y, x) + tanh(wrap(y))",
    "exp(x) + log(y) * sqrt(y) - hypot(x, y) + abs(x) * sign(x) + floor(min(x, y, max(x, 0)))",
    "sum(solve(transpose(A) @ A, [x, y]) * A[round(x), ::-1]) + norm(interp(A, y)) + rows(A)",
    "cross(concat(x, A[-1]), sigmoid([x, y, erf(x)]))[1:] + softplus(sinh(x) - cosh(ceil(y)))",
]

PATHS = [
    "episode,step,x,v,V\n0,0,1.5,-2e3,1\n0,1,2,0,,\n'=a,7,1,1,NaN\n",
    'title\r\n\r\nV;note;Step;X;v;EPISODE\r\n1,5;"a\n""b""";0;1,234;3;"é"\r\n# end\r\n',
]

SCENARIO = """id: all
horizon: 3
state: [x, y]
control: [u]
initial_state: [0.5, 1]
dynamics: {x: x + u, y: "y + distance(m, x, y) + progress(r, x, y)"}
reference: %s
limits: {u: [-.inf, 2 + y]}
stage_cost: |
  occupancy(m, x, y) + distance(z, x, y)
regions: {z: [{polygon: &p [[0, 0], [1, 0], [0, 1]], velocity: [1, 0]}]}
routes: {r: *p}
maps: {m: {resolution: 1, origin: [0, 0, 1], cells: [[0, 100], [-1, 50]], unknown: free}}
grid: {x: &g {min: -3, max: 3, points: 5}, y: {<<: *g, periodic: true}}
method: %s
"""
LAWS_AND_METHODS = [
    ("{gaussian: {mean: [x], covariance: [[1 + y]]}}", "guided"),
    ("{mixture: [{weight: 1, uniform: {low: [0], high: [y]}}]}", "grid"),
    ("{laplace: {mean: [t], scale: [1]}}", "exact"),
]

WORLD = """scenario_id: "diff-drive"
regions {key: "people" value {shapes {circle {center {x: 2 y: 1} radius: 1} velocity {x: 1}}
                              shapes {polygon {points {} points {x: 1} points {y: 1}}}}}
routes {key: "route" value {points {x: 1 y: 1} points {x: 3 y: 1}}}
maps {key: "office" value {width: 2 height: 1 resolution: 4 origin: [0, 0, 0.1] cells: "\\0d"}}
regions {key: "body" value {shapes {box {min {x: -0.2 y: -0.1} max {x: 0.2 y: 0.1}}}}}
parameters {key: "dt" value: 0.2}
"""
WALK = """paths {step: 3 states {values: 1} actions {values: 1} states {values: 2}
actions {values: -1} states {values: 1}} return_steps: true kl_weight: 2 significance: 0.1"""
TRACK = 'arrays {key: "track" value {shape: [2, 3] values: [0, 0, 1, 1, 0, 2]}}'
REQUESTS = [
    ("ComputeAction", WORLD + "pending_actions {values: [0, 0]} return_paths: 2"),
    ("ComputeAction", 'scenario_id: "pendulum" state: [1, 0] step: 1 plan: "x" kl_weight: 1'),
    ("ComputeAction", 'scenario_id: "double-integrator" state: [1, 0] method: METHOD_RICCATI'),
    ("ComputeAction", 'scenario_id: "windy-walk" state: 1 selection: SELECTION_BEST'),
    ("ComputeAction", 'scenario_id: "coin-walk" method: METHOD_EXACT precision: PRECISION_DOUBLE'),
    ("ComputeAction", 'scenario_id: "grid-world" state: [1, 0] return_probabilities: true'),
    ("ComputeAction", 'scenario_id: "quadrotor-tracking" ' + TRACK),
    ("Evaluate", WORLD + "kl_budget: 1"),
    ("Evaluate", 'scenario_id: "coin-walk" state: 0 kl_weights: [1, 2] return_roc: true'),
    ("Evaluate", 'scenario_id: "double-integrator" method: METHOD_RICCATI kl_budget: 1'),
    ("Audit", 'scenario_id: "coin-walk" ' + WALK),
    ("Audit", 'scenario_id: "windy-walk" ' + WALK),
    ("Watch", 'scenario_id: "coin-walk" path {states {values: 1} states {} states {values: 3}}'),
]


def request(call: str, text: str) -> bytes:
    command = ["protoc", "-I.", f"--encode=feint.v1.{call}Request", "feint/v1/controller.proto"]
    message = subprocess.check_output(command, input=text.encode(), cwd=ROOT / "proto")
    return call[0].encode() + message


def png(colour_type: int, row: bytes) -> bytes:
    header = struct.pack(">IIBBBBB", 2, 1, 8, colour_type, 0, 0, 0)
    chunks = [b"IHDR" + header, b"IDAT" + zlib.compress(b"\0" + row), b"IEND"]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks
    )


def bmp(bits: int) -> bytes:
    return b"BM" + struct.pack("<8x4I2H24x", 62, 40, 2, 2, 1, bits) + bytes(range(24))


def npy(kind: str, by_column: bool) -> bytes:
    header = repr({"descr": kind, "fortran_order": by_column, "shape": (2, 3)}).encode()
    return b"\x93NUMPY\1\0" + struct.pack("<H", len(header)) + header + bytes(6 * int(kind[2]))


def npz(compression: int) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", compression) as archive:
        archive.writestr("W.npy", npy("<f4", True))
        archive.writestr("b.npy", npy("|u1", False))
    return file.getvalue()


def main() -> None:
    seeds = {
        "array": [
            *(npy("<f8", False), npy(">i2", True), npy("<f2", False)),
            *(npz(zipfile.ZIP_STORED), npz(zipfile.ZIP_DEFLATED)),
            *(b'title\n,x,"y"\n0,1.5,2\n1,3,-inf\n', b"# a b\n1 2\n3 4", b"1,5;2\r\n3;4;\r\n"),
        ],
        "expression": [text.encode() for text in EXPRESSIONS],
        "image": [
            *(b"P2 2 1 9\n# note\n0 9", b"P5 1 1 999 \0a", b"P6 1 1 255 abc"),
            *(png(0, b"ab"), png(6, b"abcdefgh"), bmp(1), bmp(32)),
        ],
        "paths": [text.encode(code) for text in PATHS for code in ("utf-8", "utf-16")],
        "request": [request(call, text) for call, text in REQUESTS],
        "scenario": [path.read_bytes() for path in ROOT.glob("deploy/scenarios/*.yaml")]
        + [(SCENARIO % choice).encode() for choice in LAWS_AND_METHODS],
    }
    for target, inputs in seeds.items():
        folder = Path(sys.argv[1], target)
        folder.mkdir(parents=True, exist_ok=True)
        for index, data in enumerate(inputs):
            (folder / f"seed-{index}").write_bytes(data)


if __name__ == "__main__":
    main()
