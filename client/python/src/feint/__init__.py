"""Client for Feint, path-integral control as a gRPC service."""

__version__ = "0.1.0"
