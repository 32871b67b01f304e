"""The exception for a call that failed."""

import grpc


class FeintError(Exception):
    """A call failed. `code` is the gRPC status and `message` is the server's own text."""

    def __init__(self, code: grpc.StatusCode, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return f"{self.code.name}: {self.message}"
