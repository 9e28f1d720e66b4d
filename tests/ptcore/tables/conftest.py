"""Run a command on a few typed rows, where “ | ” ends a line."""

import json
import re
import shlex

import pytest

from tests.support.data import KNOWN_FAULTS


class Run:
    def __init__(self, command, folder):
        self._command, self.folder = command, folder

    def file(self, data, name="data.csv"):
        if not isinstance(data, str | bytes):
            return data
        if isinstance(data, str) and (KNOWN_FAULTS / data[:60]).is_file():
            return KNOWN_FAULTS / data
        content = data if isinstance(data, bytes) else data.replace(" | ", "\n").encode()
        (self.folder / name).write_bytes(content)
        return self.folder / name

    def _run(self, command, data, flags):
        return self._command(
            *command.split(), self.file(data), *shlex.split(flags), "--format=json"
        )

    def figures(self, command, data, flags=""):
        status, output, self.notices = self._run(command, data, flags)
        assert status == 0, self.notices
        return json.loads(output)

    def values(self, data, flags=""):
        """Of each laboratory, by item and measurand."""
        return {
            " ".join(filter(None, [each["item"], each["name"]])): {
                r["lab"]: r["value"] if r["kind"] == "number" else r["reported"]
                for r in each["results"]
            }
            for each in self.figures("score", data, flags)["measurands"]
        }

    def refusal(self, command, data, flags=""):
        status, output, errors = self._run(command, data, flags)
        assert (status, output) == (2, "")
        return errors

    def answers(self, command, data, flags=""):
        """The flags that are offered, ready to paste."""
        return re.findall(r"^    (--.*?) +# ", self.refusal(command, data, flags), re.M)


@pytest.fixture
def run(ptscheme, tmp_path):
    return Run(ptscheme, tmp_path)
