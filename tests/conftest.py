import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data():
    """The folder of public data sets, which the project may not redistribute."""
    folder = os.environ.get("SEGCUT_DATA")
    if not folder:
        pytest.skip("set SEGCUT_DATA to the folder of data sets")
    return Path(folder)


@pytest.fixture(scope="session")
def cluster():
    """Two Dask worker processes, on loopback."""
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as local:
        yield local


@pytest.fixture
def client(cluster):
    """Dask's current client, for one test."""
    with pytest.importorskip("distributed").Client(cluster) as connected:
        yield connected


@pytest.fixture(scope="session")
def published():
    """The bytes of the backbone's file. A test that needs learned features skips without them."""
    from segcut.segmentation.evidence.learned.weights import published_weights

    try:
        return published_weights()
    except OSError as error:
        pytest.skip(str(error))
