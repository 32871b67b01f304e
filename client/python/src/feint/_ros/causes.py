"""Why the robot must stand still."""


class Unready(Exception):
    """The robot cannot drive just now.

    If that lasts, the goal is aborted with the error of Nav2's FollowPath that `code` names.
    """

    def __init__(self, message: str, code: str = "UNKNOWN") -> None:
        super().__init__(message)
        self.code = code


class Misconfigured(Exception):
    """The node's parameters or its scenario are wrong, so it must exit."""
