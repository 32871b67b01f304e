import feint
import pytest


@pytest.fixture
def client(server):
    with feint.Client(server.address, timeout=120) as connected:
        yield connected
