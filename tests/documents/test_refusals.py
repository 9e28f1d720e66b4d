import signal

import pytest

from documents import typesetting
from documents.typesetting import Typesetter
from tests.documents.test_printable import NOW, report
from tests.support.refusals import refused

pytestmark = pytest.mark.usefixtures("db")


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="No process can be paused here")
def test_a_hung_typesetter_is_killed_and_the_next_file_gets_another(monkeypatch):
    typesetter = Typesetter()
    hung = typesetter._compiler._started()
    hung.send_signal(signal.SIGSTOP)
    with monkeypatch.context() as patch:
        patch.setattr(typesetting, "LEAST_SECONDS", 0.2)
        with refused("The typesetter did not finish in"):
            typesetter.typeset(report([]), NOW)
    assert hung.returncode == -signal.SIGKILL
    assert typesetter.typeset(report([]), NOW).startswith(b"%PDF")


def test_a_typesetter_that_dies_is_reported():
    typesetter = Typesetter()
    typesetter._compiler._started().kill()
    with refused("The server may be short of memory."):
        typesetter.typeset(report([]), NOW)


def test_a_document_that_no_plainer_text_mends_is_reported():
    with refused("The typesetter rejected the file"):
        Typesetter().typeset(report([{"type": "unknown"}]), NOW)
