"""An earlier release, out of git's history, to measure beside this one on the same libraries."""

import subprocess
import sys

from tests.support.data import ROOT
from tests.support.service import Service

FIRST_RELEASE, SECOND_RELEASE = "f8110d1", "ba8e0ae"


def checked_out(folder, release=FIRST_RELEASE):
    """Gives the environment in which `python -P -m qeegsite` is that release."""
    (code := folder / "release").mkdir()
    archive = subprocess.check_output(["git", "archive", release], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", code], input=archive, check=True)
    subprocess.run([sys.executable, "-m", "compileall", "-qq", code], check=True)
    return {"PYTHONPATH": str(code), "MALLOC_ARENA_MAX": "2"}


class Released(Service):
    command = (sys.executable, "-P", "-m", "qeegsite")

    def __init__(self, folder, **environment):
        super().__init__(folder, **environment, **checked_out(folder))
