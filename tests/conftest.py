import os
import signal

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# A shell's background job ignores Ctrl-C, and would pass that on to the processes that we interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def _isolated(tmp_path_factory):
    """No test touches the user's cache or an upstream host. Those that want the mirror ask for it."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AIMK_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("AIMK_OFFLINE", "1")
        patch.setenv("no_proxy", "127.0.0.1")
        patch.delenv("AIMK_DATA_MIRROR", raising=False)
        yield


def pytest_report_header():
    return "data mirror: " + os.environ.get("AIMK_DATA_MIRROR", "none, so downloaded sets are skipped")
