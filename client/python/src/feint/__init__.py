"""Feint: path-integral control, from a server or in this process.

>>> with feint.Client("127.0.0.1:50051") as client:  # or feint.Engine("pendulum.yaml")
...     agent = feint.Agent(client, "pendulum")
...     torque = agent.act([3.1, 0.0]).action
"""

from feint._agent import Agent, AsyncAgent
from feint._async_client import AsyncClient
from feint._client import Client
from feint._connection import ClientOptions
from feint._engine import Engine
from feint._errors import FeintError
from feint._jobs import Fit, Simulation
from feint._requests import (
    ActionOptions,
    AuditOptions,
    EvaluateOptions,
    WatchOptions,
    action_request,
)
from feint._results import (
    ActionResponse,
    AuditEpisode,
    AuditResponse,
    Estimate,
    EvaluatePoint,
    EvaluateResponse,
    Evaluations,
    ModelError,
    Path,
    PooledVerdict,
    WatchResponse,
)
from feint._surroundings import Box, Circle, Map, Polygon

__version__ = "0.1.0"

__all__ = [
    "ActionOptions",
    "ActionResponse",
    "Agent",
    "AsyncAgent",
    "AsyncClient",
    "AuditEpisode",
    "AuditOptions",
    "AuditResponse",
    "Box",
    "Circle",
    "Client",
    "ClientOptions",
    "Engine",
    "EvaluateOptions",
    "Estimate",
    "EvaluatePoint",
    "EvaluateResponse",
    "Evaluations",
    "FeintError",
    "Fit",
    "Map",
    "ModelError",
    "Path",
    "Polygon",
    "PooledVerdict",
    "Simulation",
    "WatchOptions",
    "WatchResponse",
    "action_request",
]
