import pytest
from hypothesis import HealthCheck, settings

from tests.support.needs import SHARED_DATA, need

settings.register_profile(
    "quick",
    max_examples=40,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def data():
    need(SHARED_DATA.is_dir(), "the public test data in ../shared/data")
    return SHARED_DATA
