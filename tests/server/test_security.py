"""Tokens, TLS and mutual TLS."""

import shutil
import socket
import ssl
import subprocess

import grpc
import pytest
from feint.v1 import controller_pb2_grpc
from harness import SCENARIOS, Authority, wait_until
from harness.calls import delete, get, refused, register, request, walk


def bearer(token):
    return {"metadata": [("authorization", f"Bearer {token}")]}


def outcome(call, *args, **options):
    try:
        call(*args, **options)
    except grpc.RpcError as error:
        return error.code().name
    return "OK"


def control(channel, **options):
    stub = controller_pb2_grpc.ControllerStub(channel)
    return outcome(stub.ComputeAction, request("coin-walk", samples=1), **options)


def tls(trusted, identity=None):
    files = [trusted.cert, identity.key, identity.cert] if identity else [trusted.cert]
    return grpc.ssl_channel_credentials(*(file.read_bytes() for file in files))


@pytest.fixture
def tokens(tmp_path):
    (tmp_path / "agent").write_text("robot-secret\n\n  spare-secret \n", "utf-16", newline="\r\n")
    (tmp_path / "admin").write_text("chief-secret", "utf-8-sig")
    return {"agent_token_file": tmp_path / "agent", "admin_token_file": tmp_path / "admin"}


def test_what_each_token_may_do(start, tokens):
    server = start(scenarios=SCENARIOS, log_level="debug", **tokens)
    for options, reading, writing in [
        ({}, "UNAUTHENTICATED", "UNAUTHENTICATED"),
        (bearer("robot-secre"), "UNAUTHENTICATED", "UNAUTHENTICATED"),
        ({"metadata": [("authorization", "chief-secret")]}, "UNAUTHENTICATED", "UNAUTHENTICATED"),
        (bearer("robot-secret"), "OK", "PERMISSION_DENIED"),
        (bearer("spare-secret"), "OK", "PERMISSION_DENIED"),
        (bearer("chief-secret"), "OK", "OK"),
    ]:
        assert control(server.channel(), **options) == reading
        assert outcome(get, server, "pendulum", **options) == reading
        assert outcome(register, server, walk(), **options) == writing
        assert outcome(delete, server, "walk", **options) == writing
    for method in ("BatchComputeActions", "Evaluate", "Audit"):
        with refused("UNAUTHENTICATED"):
            server.channel().unary_unary(f"/feint.v1.Controller/{method}")(b"")
    assert server.logs("call failed")
    assert "secre" not in server.output() + server.metrics().text


def test_writes_need_an_administrator_token_beyond_loopback(start, tokens):
    exposed = start(listen="0.0.0.0:0", scenarios=SCENARIOS)
    assert exposed.logs("listening beyond loopback without TLS")
    assert control(exposed.channel()) == "OK"
    with refused("PERMISSION_DENIED", "beyond loopback", "--admin-token-file"):
        register(exposed, walk(), **bearer("chief-secret"))

    guarded = start(listen="0.0.0.0:0", admin_token_file=tokens["admin_token_file"])
    assert outcome(register, guarded, walk()) == "UNAUTHENTICATED"
    assert outcome(register, guarded, walk(), **bearer("chief-secret")) == "OK"

    agents_only = start(agent_token_file=tokens["agent_token_file"])
    assert outcome(register, agents_only, walk(), **bearer("robot-secret")) == "PERMISSION_DENIED"


def test_tokens_rotate_and_a_bad_file_never_opens_the_door(start, tokens):
    server = start(scenarios=SCENARIOS, **tokens)
    channel = server.channel()
    tokens["agent_token_file"].write_text("next-secret\n")
    wait_until(lambda: control(channel, **bearer("next-secret")) == "OK")
    assert control(channel, **bearer("robot-secret")) == "UNAUTHENTICATED"

    tokens["agent_token_file"].write_text("\n")
    wait_until(lambda: server.metrics()("feint_reload_errors", source="tokens") == 1)
    assert (control(channel), control(channel, **bearer("next-secret"))) == (
        "UNAUTHENTICATED",
        "OK",
    )


def test_bad_token_files_stop_the_start(start_error, tokens, tmp_path):
    agent, admin = tokens.values()
    assert "No such file" in start_error("--agent-token-file", tmp_path / "none")
    assert "must not be empty" in start_error("--agent-token-file", "")
    assert "also in" in start_error("--agent-token-file", agent, "--admin-token-file", agent)
    admin.write_text("\ntwo secrets\n")
    error = start_error("--admin-token-file", admin)
    assert f"{admin}:2" in error and "secret" not in error


def test_tls_refuses_plain_text(start, authority):
    cert, key = authority.issue("server")
    server = start(scenarios=SCENARIOS, tls_cert=cert, tls_key=key)
    assert control(server.channel(tls(authority))) == "OK"
    assert control(server.channel()) == "UNAVAILABLE"


def test_mutual_tls_and_a_change_of_client_authority(start, authority, tmp_path):
    other = Authority(tmp_path / "other")
    known, stranger = tls(authority, authority.issue("robot")), tls(authority, other.issue("robot"))
    cert, key = authority.issue("server")
    trusted = shutil.copy(authority.cert, tmp_path / "clients.crt")
    server = start(scenarios=SCENARIOS, tls_cert=cert, tls_key=key, tls_client_ca=trusted)
    assert control(server.channel(known)) == "OK"
    assert control(server.channel(stranger)) == "UNAVAILABLE"
    assert control(server.channel(tls(authority))) == "UNAVAILABLE"

    shutil.copy(other.cert, trusted)
    wait_until(lambda: control(server.channel(stranger)) == "OK")
    assert control(server.channel(known)) == "UNAVAILABLE"


def test_a_renewed_certificate_is_served_only_once_its_key_is_there(start, authority):
    def subject():
        context = ssl.create_default_context(cafile=authority.cert)
        context.set_alpn_protocols(["h2"])
        plain = socket.create_connection(("127.0.0.1", server.port))
        with context.wrap_socket(plain, server_hostname="localhost") as connection:
            return connection.getpeercert()["subject"][0][0][1]

    old, new = authority.issue("old"), authority.issue("new")
    server = start(scenarios=SCENARIOS, tls_cert=old.cert, tls_key=old.key)
    standing = server.channel(tls(authority))
    assert control(standing) == "OK"

    new.cert.replace(old.cert)
    assert "is not the key of" in server.wait_for_log("reload failed")["error"]
    assert subject() == "old"
    new.key.replace(old.key)
    wait_until(lambda: subject() == "new")
    assert control(standing) == "OK"


def test_bad_tls_files_stop_the_start(start_error, authority, tmp_path):
    cert, key = authority.issue("server")
    locked, cut = tmp_path / "locked.key", tmp_path / "cut.crt"
    encrypt = ["openssl", "pkey", "-in", key, "-out", locked, "-aes128", "-passout", "pass:test"]
    subprocess.run(encrypt, check=True)
    cut.write_text(cert.read_text() + authority.cert.read_text()[:200])
    for chain, its_key, phrase in [
        (tmp_path / "none", key, "No such file"),
        (key, key, "expected whole certificates"),
        (cut, key, "expected whole certificates"),
        (cert, locked, "expected an unencrypted private key"),
        (authority.cert, key, "is not the key of"),
    ]:
        assert phrase in start_error("--tls-cert", chain, "--tls-key", its_key)
    assert "requires --tls-key" in start_error("--tls-cert", cert)
    assert "requires --tls-cert" in start_error("--tls-client-ca", cert)
