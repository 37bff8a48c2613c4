"""Living beside the other programs on a user's machine."""

import os
import subprocess
import sys

from pandera.config import config_context

from tnuos_pipeline.schemas.validation import schema_failure
from tnuos_pipeline.schemas.workings import NOT_LIABLE

BLANK_REASON = """
from tnuos_pipeline.schemas.validation import schema_failure
from tnuos_pipeline.schemas.workings import NOT_LIABLE
print(schema_failure(NOT_LIABLE, NOT_LIABLE.frame([{"station": "A"}])))
"""


def test_pandera_variables_switch_no_check_off():
    variables = {
        "PANDERA_VALIDATION_ENABLED": "False",
        "PANDERA_VALIDATION_DEPTH": "misspelt",
        "PANDERA_USE_NARWHALS_BACKEND": "True",
    }
    command = [sys.executable, "-c", BLANK_REASON]
    assert "not_nullable" in subprocess.check_output(command, env=os.environ | variables, text=True)


def test_nor_does_a_calling_program_that_has_set_pandera_up():
    twice = NOT_LIABLE.frame([{"station": "A", "reason": "Embedded"}] * 2)
    for setting in ({"validation_enabled": False}, {"validation_depth": "SCHEMA_ONLY"}):
        with config_context(**setting):
            assert "uniqueness" in schema_failure(NOT_LIABLE, twice)
