"""Why the robot must stand still."""


class Unready(Exception):
    """`code` names the error of Nav2's FollowPath that a goal ends with if this lasts."""

    def __init__(self, message: str, code: str = "UNKNOWN") -> None:
        super().__init__(message)
        self.code = code


class Misconfigured(Exception):
    """A fault in what the node was started with. It exits."""
