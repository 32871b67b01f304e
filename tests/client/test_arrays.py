"""Array expressions against NumPy, and files of arrays as NumPy and people save them."""

import io
import json
import math
import pickle
import zipfile

import numpy as np
import pytest
from harness.programs import wait_until

SOFT = {
    "sinh": np.sinh,
    "cosh": np.cosh,
    "ceil": np.ceil,
    "round": np.round,
    "tanh": np.tanh,
    "sigmoid": lambda a: 1 / (1 + np.exp(-a)),
    "softplus": lambda a: np.logaddexp(0, a),
    "erf": np.vectorize(math.erf),
}
TABLE = np.array([[1.5, -2, 3], [4, 0.25, 6]])


class Expressions:
    """Random expressions of a wanted shape, each with its value by NumPy."""

    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)
        self.x = self.rng.normal(size=4)
        self.arrays = {}

    def leaf(self, shape):
        value = self.rng.normal(size=shape)
        if not shape:
            i = self.rng.integers(-4, 4)
            return f"x[{i}]", self.x[i]
        if self.rng.random() < 0.3:
            return f"(x[0] * {value.tolist()})", self.x[0] * value
        name = f"A{len(self.arrays)}"
        self.arrays[name] = value.tolist()
        return name, value

    def make(self, shape, depth):
        if depth == 0:
            return self.leaf(shape)
        n = int(self.rng.integers(1, 8))
        pick = lambda *options: options[self.rng.integers(len(options))]  # noqa: E731
        rows, rest = shape[:1], shape[1:]
        name = pick(*SOFT)
        forms = [
            ("{} + {}", np.add, shape, pick(shape, rest, (), (1,) * len(shape))),
            ("{} * {}", np.multiply, pick(shape, rest, (*rows, 1) if rest else ()), shape),
            ("where({} < 0, {}, 1)", lambda a, b: np.where(a < 0, b, 1), rest, shape),
            (name + "(clamp({}, -3, 3))", lambda a: SOFT[name](np.clip(a, -3, 3)), shape),
            ("{} @ {}", np.matmul, (*rows, n), (n, *rest)),
            ("transpose({})", np.transpose, shape[::-1]),
        ]
        if len(shape) < 2:
            at = int(abs(self.x[1]) * 9) % n
            forms += [
                ("dot({}, {})", np.dot, (n,), (n, *shape)),
                (f"{{}}[mod(floor(abs(x[1]) * 9), {n})]", lambda a: a[at], (n, *shape)),
                ("interp({}, 3 * x[2])", self.interp, (n, *shape)),
            ]
        if shape:
            size, regular = rows[0], (9 + np.eye(rows[0])[::-1] * 20).tolist()
            forms += [
                ("{}[-2:0:-1]", lambda a: a[-2:0:-1], (size + 2, *rest)),
                ("concat({}, {})[::2]", lambda *a: np.concatenate(a)[::2], shape, shape),
                (
                    f"solve(tanh({{}}) - 9 + {regular}, {{}})",
                    lambda a, b: np.linalg.solve(np.tanh(a) - 9 + regular, b),
                    (size, size),
                    shape,
                ),
            ]
        else:
            reduce = pick(("sum", np.sum), ("norm", np.linalg.norm), ("max", np.max))
            forms += [(reduce[0] + "({})", reduce[1], pick((n,), (n, 2)))]
        if shape == (3,):
            forms += [("cross({}, {})", np.cross, shape, shape)] * 3
        if len(shape) == 1:
            forms += [("{}[:, -1]", lambda a: a[:, -1], (*shape, n))]
        text, function, *shapes = pick(*forms)
        texts, values = zip(*(self.make(each, depth - 1) for each in shapes), strict=True)
        return f"({text.format(*texts)})", function(*values)

    def interp(self, table):
        column = lambda values: np.interp(3 * self.x[2], range(len(values)), values)  # noqa: E731
        return np.apply_along_axis(column, 0, table)


@pytest.fixture
def costs(ask, tmp_path):
    """costs({name: expression}, ...) gives the expressions' values, by way of named costs."""

    def evaluate(terms, *flags, x=(0,), **fields):
        scenario = {
            "id": "arrays",
            "horizon": 1,
            "samples": 3,
            "precision": "double",
            "state": ["x"],
            "control": ["u"],
            "sizes": {"x": len(x)},
            "initial_state": list(x),
            "dynamics": {"x": "x"},
            "reference": {"gaussian": {"mean": 0, "stddev": 1}},
            "stage_costs": terms,
        }
        (tmp_path / "arrays.json").write_text(json.dumps(scenario | fields))
        return ask("act", tmp_path / "arrays.json", *flags)["cost_terms"]

    return evaluate


@pytest.mark.parametrize("seed", range(12))
def test_random_expressions_agree_with_numpy(costs, seed):
    maker, terms, expected = Expressions(seed), {}, {}
    for i in range(12):
        shape = [(), (3,), (5,), (2, 3)][i % 4]
        text, value = maker.make(shape, 3)
        weights = maker.rng.normal(size=shape)
        terms[f"e{i}"] = f"sum({text} * {weights.tolist()})"
        expected[f"e{i}"] = np.sum(value * weights)
    assert costs(terms, x=maker.x, arrays=maker.arrays) == pytest.approx(expected, 1e-9, 1e-9)


def saved(save, *args, **named):
    file = io.BytesIO()
    save(file, *args, **named)
    return file.getvalue()


def version_2(file, array):
    np.lib.format.write_array(file, array, version=(2, 0))


def zipped(name, data):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, data)
    return file.getvalue()


FILES = {
    **{kind: saved(np.save, TABLE.astype(kind)) for kind in ("<f8", "<f4", "<f2", ">f8", ">f4")},
    "by column": saved(np.save, np.asfortranarray(TABLE)),
    "version 2": saved(version_2, TABLE),
    "the only one": saved(np.savez, TABLE),
    "by its name": saved(np.savez_compressed, other=np.array([None]), W=TABLE),
    "savetxt": saved(np.savetxt, TABLE, header="a b c"),
    "header": b"a,b,c\r\n1.5,-2,3\r\n4,.25,6\r\n",
    "title": b"Weights of run 7,,\n\nw1,w2,w3\n1.5, -2, 3,\n,,\n4, 0.25, 6,\n",
    "decimal commas": "a;b;c\n1,5;-2;3\n4;0,25;6\n".encode("utf-16"),
    "data frame": b",a,b,c\n0,1.5,-2,3\n1,4,0.25,6\n",
    "data frame with no names": b",0,1,2\n0,1.5,-2,3\n1,4,0.25,6\n",
    "data frame with spaces": b" a b c\n0 1.5 -2 3\n1 4 0.25 6\n",
    "aligned": b"  1.5   -2    3\n    4  0.25   6\n",
}


def entries(costs, tmp_path, data, **choice):
    (tmp_path / "W.dat").write_bytes(data)
    terms = {f"w{i}{j}": f"W[{i}, {j}]" for i in range(2) for j in range(3)}
    values = costs(terms | {"z": "rows(W)"}, arrays={"W": {"file": "W.dat", **choice}})
    return [values[name] for name in sorted(values)]


@pytest.mark.parametrize("kind", FILES)
def test_a_file_gives_its_numbers(costs, tmp_path, kind):
    assert entries(costs, tmp_path, FILES[kind]) == [*TABLE.flat, 2]


def test_columns_are_chosen_by_name(costs, tmp_path):
    data = b"who,note,C,a,more,b,end\nme,fine,3,1.5,x,-2,\nyou,,6,4,y,0.25,z\n"
    assert entries(costs, tmp_path, data, columns=["a", "b", "c"]) == [*TABLE.flat, 2]
    data = saved(np.savetxt, TABLE[:, ::-1], header="z y x")
    assert entries(costs, tmp_path, data, columns=["x", "y", "z"]) == [*TABLE.flat, 2]


def test_a_header_of_numbers_is_warned_of(cli, variant, tmp_path):
    (tmp_path / "W.csv").write_text("0\n5.0\n6.5\n")
    scenario = variant("coin-walk", arrays={"W": {"file": "W.csv"}})
    assert "like a data frame's header" in cli("check", scenario).stderr


@pytest.mark.parametrize("kind", ["i1", ">i2", "i4", "i8", "u1", "u8", "?"])
def test_a_file_may_hold_integers(costs, tmp_path, kind):
    table = np.array([[0, -1, 100], [-7, 1, 3]]).astype(kind)
    assert entries(costs, tmp_path, saved(np.save, table)) == [*table.astype(float).flat, 2]


BAD_FILES = {
    "pickled Python objects": saved(np.save, np.array({"W": 1})),
    "this is a pickle, and": pickle.dumps(TABLE),
    "such as torch.save": zipped("archive/data.pkl", b""),
    "type is '<c16'": saved(np.save, TABLE.astype(complex)),
    "named fields": saved(np.save, np.zeros(2, [("a", "f4")])),
    "reshape it": saved(np.save, np.zeros((2, 2, 2))),
    "is empty": saved(np.save, np.zeros((0, 3))),
    "its shape needs 48": saved(np.save, TABLE)[:-1],
    "not nan": saved(np.save, TABLE * np.nan),
    "give a key": saved(np.savez, a=TABLE, b=TABLE),
    "archive cannot be read": saved(np.savez, TABLE)[:-30],
    "unpacks to over": zipped("W.npy", bytes(40 << 20)),
    "W.dat:2: this row has 2 values": b"1,2,3\n4,5\n",
    "W.dat:1: column 2 has 'x'": b"1,x,3\n4,5,6\n",
    "W.dat:2: column 2 has nothing": b"1,2,3\n4,,6\n",
    "column 1 has '#DIV/0!'": b"1,2,3\n#DIV/0!,5,6\n",
    "W.dat:3: the value is missing": b'a\n5.0\n""\n7.0\n',
    "decimal marks": b"speed\n1,5\n2,25\n",
}


@pytest.mark.parametrize("cause", BAD_FILES)
def test_a_bad_file_is_refused_with_its_cause(cli, variant, tmp_path, cause):
    (tmp_path / "W.dat").write_bytes(BAD_FILES[cause])
    error = cli("check", variant("coin-walk", arrays={"W": {"file": "W.dat"}}), status=2).stderr
    assert cause in error and "arrays.W" in error


def test_the_command_replaces_an_array(costs, tmp_path):
    np.save(tmp_path / "new.npy", [1, 2, 3])
    flag = f"--array=v={tmp_path}/new.npy"
    assert costs({"last": "v[-1]"}, flag, arrays={"v": [7]}) == {"last": 3}


def test_editing_the_file_reloads_the_scenario(ask, start_server, variant, tmp_path):
    np.savez(tmp_path / "cost.npz", c=[1.0])
    arrays = {"c": {"file": "cost.npz"}}
    variant("coin-walk", horizon=1, arrays=arrays, stage_cost="c[0]", terminal_cost=None)
    served = start_server(scenarios=tmp_path, reload_seconds=0.05)
    first = ask("act", "coin-walk", "--server", served.address)
    np.savez(tmp_path / "cost.npz", c=[2.0])

    def changed():
        answer = ask("act", "coin-walk", "--server", served.address)
        return answer["revision"] != first["revision"] and answer

    assert (first["expected_cost"], wait_until(changed)["expected_cost"]) == (1, 2)
