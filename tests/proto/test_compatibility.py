"""Programs built against a release must keep working, so nothing in released.txt may change.

To record an addition to the protos: python3 tests/proto/test_compatibility.py
"""

import shutil
import subprocess
from pathlib import Path

import pytest
from google.protobuf import descriptor_pb2

PROTO = Path(__file__).resolve().parents[2] / "proto"
RELEASED = Path(__file__).with_name("released.txt")
Field = descriptor_pb2.FieldDescriptorProto


def describe_types(scope, messages, enums):
    for enum in enums:
        for value in enum.value:
            yield f"enum {scope}.{enum.name} {value.name} = {value.number}"
    for message in messages:
        name = f"{scope}.{message.name}"
        for field in message.field:
            label = "repeated " if field.label == Field.LABEL_REPEATED else ""
            if field.proto3_optional:
                label = "optional "
            elif field.HasField("oneof_index"):
                label = f"oneof({message.oneof_decl[field.oneof_index].name}) "
            kind = field.type_name[1:] or Field.Type.Name(field.type).removeprefix("TYPE_").lower()
            yield f"field {name} {label}{kind} {field.name} = {field.number}"
        yield from describe_types(name, message.nested_type, message.enum_type)


def surface(directory):
    """A line for each thing that generated code or the wire depends on."""
    sources = [path.relative_to(directory) for path in directory.rglob("*.proto")]
    command = ["protoc", "--descriptor_set_out=/dev/stdout", *sources]
    output = subprocess.run(command, cwd=directory, check=True, stdout=subprocess.PIPE).stdout
    lines = set()
    for file in descriptor_pb2.FileDescriptorSet.FromString(output).file:
        lines.update(describe_types(file.package, file.message_type, file.enum_type))
        for declared in (*file.message_type, *file.enum_type, *file.service):
            lines.add(f"file {file.name} {declared.name}")
        for service in file.service:
            for rpc in service.method:
                request = "stream " * rpc.client_streaming + rpc.input_type[1:]
                response = "stream " * rpc.server_streaming + rpc.output_type[1:]
                lines.add(f"rpc {file.package}.{service.name}.{rpc.name}({request}) {response}")
    return lines


def released():
    return set(RELEASED.read_text().splitlines())


def test_everything_released_is_still_there():
    assert released() - surface(PROTO) == set()


def test_additions_are_recorded():
    assert surface(PROTO) - released() == set()


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("repeated double action = 1", "repeated double action = 99"),
        ("repeated double action = 1", "repeated float action = 1"),
        ("repeated double action = 1", "repeated double command = 1"),
        ("optional uint64 seed = 4", "uint64 seed = 4"),
        ("bool exact = 11;", ""),
        ("rpc Audit(", "rpc Inspect("),
    ],
)
def test_an_incompatible_change_is_noticed(tmp_path, old, new):
    changed = shutil.copytree(PROTO, tmp_path / "proto")
    source = changed / "feint/v1/controller.proto"
    source.write_text(source.read_text().replace(old, new))
    assert released() - surface(changed)


if __name__ == "__main__":
    RELEASED.write_text("".join(f"{line}\n" for line in sorted(released() | surface(PROTO))))
