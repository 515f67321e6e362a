import platform

import pytest

from tests.support.excel.stand_in import StandIn
from tests.support.host_contract import LiveContract


class TestWindows(LiveContract):
    @pytest.fixture
    def host(self):
        return StandIn()


class TestMac:
    """Only reading, and the call of a macro, are written apart for the Mac."""

    @pytest.fixture
    def host(self, monkeypatch):
        monkeypatch.setattr(platform, "system", lambda: "Darwin")
        return StandIn(mac=True)

    test_cells = LiveContract.test_cells_keep_their_place_kind_and_precision
