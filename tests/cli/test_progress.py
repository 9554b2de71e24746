import ctypes
import time

import pytest

from simulator.cli.app import _interrupt_again
from simulator.cli.progress import showing_progress


def test_long_work_shows_progress_on_standard_error(monkeypatch, capsys):
    monkeypatch.setattr("simulator.cli.progress._SECONDS_BETWEEN_LOG_LINES", 0.005)
    out = err = ""
    with showing_progress("Simulating") as activity:
        activity.advance(0.4)
        for _ in range(2000):
            time.sleep(0.01)
            captured = capsys.readouterr()
            out, err = out + captured.out, err + captured.err
            if "40%" in err:
                break
    assert (out, "Simulating… 40%" in err) == ("", True)


def test_ctrl_c_in_a_callback_from_c_still_stops_the_program(monkeypatch):
    def interrupted():
        raise KeyboardInterrupt

    def work():
        ctypes.CFUNCTYPE(None)(interrupted)()
        for _ in range(3000):
            time.sleep(0.01)

    monkeypatch.setattr("sys.unraisablehook", _interrupt_again)
    with pytest.raises(KeyboardInterrupt):
        work()
