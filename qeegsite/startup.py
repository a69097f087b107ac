"""Bringing Django up, and the database up to date."""

import os
import re
import sys
import tempfile
from pathlib import Path

import django
from django.conf import settings
from django.core.checks import run_checks
from django.core.management import call_command
from django.db import OperationalError, connection

from analysis.errors import InputError
from qeegsite.config.installation import SettingsError

_IS_A_NUMBER = re.compile(r"QEEG_\w+_(MINUTES?|PROCESSES|SECONDS|MB)")


def start_django() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "qeegsite.settings")
    try:
        django.setup()
    except SettingsError as error:
        raise InputError("bad_setting", str(error)) from None
    except ValueError:
        numbers = (name for name in os.environ if _IS_A_NUMBER.fullmatch(name))
        if not (odd := [name for name in numbers if not os.environ[name].strip().isdecimal()]):
            raise
        raise InputError(
            "bad_setting", f"Give {' and '.join(odd)} as a whole number, with nothing after it."
        ) from None
    except PermissionError as error:
        raise InputError(
            "bad_setting",
            f"This user may not use {error.filename}. Have it made for them, or set QEEG_DATA_DIR.",
        ) from None


def say_which_database() -> None:
    """So that a command run with the wrong settings does not pass for one with the right."""
    start_django()
    used = connection.settings_dict
    if connection.vendor == "sqlite":
        name = f"{used['NAME']}{'' if Path(used['NAME']).exists() else ', which is new'}"
    else:
        name = f"{used['NAME']} on {used['HOST'] or 'this machine'}:{used['PORT'] or 'default'}"
    source = os.environ.get("QEEG_SETTINGS_FILE") or "the environment"
    print(f"Database: {connection.display_name} {name}. Settings: {source}.", file=sys.stderr)


def start_service() -> None:
    """Temporary files may hold patient data, so they go with the rest of it."""
    start_django()
    tempfile.tempdir = os.environ["TMPDIR"] = str(settings.FILE_UPLOAD_TEMP_DIR)
    if connection.vendor == "sqlite":
        # DRF loads PostgreSQL's driver wherever it is installed, which takes a process 15 MB.
        sys.modules.setdefault("psycopg", None)  # type: ignore[arg-type]
    if problems := run_checks(tags=["qeeg"]):
        raise InputError("bad_setting", " ".join(f"{each.msg} {each.hint}" for each in problems))
    try:
        connection.ensure_connection()
    except OperationalError as error:
        raise InputError(
            "database_unreachable", f"The database cannot be reached: {str(error).splitlines()[0]}"
        ) from None


def pending_migrations() -> bool:
    from django.db.migrations.executor import MigrationExecutor

    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def require_up_to_date() -> None:
    start_service()
    if pending_migrations():
        raise InputError("not_migrated", "The database is not up to date. Run `qeeg migrate`.")


def bring_up_to_date() -> None:
    """Migrate the database and load the shipped norms. Nothing is done twice."""
    start_service()
    from qeegsite.norms.library import load_shipped
    from qeegsite.review.upgrading import take_over_visits

    if pending_migrations():
        call_command("migrate", verbosity=0)
    call_command("createcachetable", verbosity=0)
    load_shipped()
    take_over_visits()
