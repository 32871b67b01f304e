"""The exception for a call that failed."""

from typing import NoReturn

import grpc

_CODES = {code.value[0]: code for code in grpc.StatusCode}


class FeintError(Exception):
    """A call failed. `code` is the gRPC status and `message` is the server's own text."""

    def __init__(self, code: grpc.StatusCode, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return f"{self.code.name}: {self.message}"


def from_status(code: int, message: str) -> FeintError:
    return FeintError(_CODES.get(code, grpc.StatusCode.UNKNOWN), message)


def raise_status(code: int, message: str) -> NoReturn:
    """The native module calls this."""
    raise from_status(code, message)
