from contextlib import closing

import pytest

from nrr_phi_chain.memory.stores import open_store


@pytest.fixture
def path(tmp_path):
    return tmp_path / "chat.db"


def _target(request):
    return request.param and str(request.getfixturevalue(request.param))


@pytest.fixture(params=["path", "postgres_url"], ids=["sqlite", "postgres"])
def target(request):
    """The name of a new durable store."""
    return _target(request)


@pytest.fixture(params=[None, "path", "postgres_url"], ids=["in-process", "sqlite", "postgres"])
def store(request):
    with closing(open_store(_target(request))) as store:
        yield store


@pytest.fixture
def durable(target):
    with closing(open_store(target)) as store:
        yield store
