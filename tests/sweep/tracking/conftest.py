import os
import shutil
import subprocess
import tempfile
import uuid
from pathlib import Path

import psycopg
import pytest

from sweep.tracking.client import open_client
from tests.sweep.helpers import free_port


@pytest.fixture(scope="session")
def postgresql():
    """Gives a function that makes a database on a real server, on a loopback port."""
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")) or [shutil.which("initdb")]
    if not found[-1]:
        pytest.skip("needs PostgreSQL")
    programs, port = Path(found[-1]).parent, free_port()
    # PostgreSQL refuses to run as root.
    user = "postgres" if os.geteuid() == 0 else None
    address = f"postgresql://sweep@127.0.0.1:{port}"

    def call(program, *words):
        subprocess.run([programs / program, *words], user=user, cwd="/", check=True)

    def create(name=None, template="mlflow"):
        name = name or f"test_{uuid.uuid4().hex}"
        with psycopg.connect(f"{address}/postgres", autocommit=True) as connection:
            others = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = %s"
            connection.execute(others, [template])
            connection.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        return f"{address}/{name}"

    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)
        call("initdb", "-D", folder, "-U", "sweep", "-A", "trust", "-E", "UTF8", "--no-sync")
        options = f"-p {port} -h 127.0.0.1 -k '' -F"
        call("pg_ctl", "-D", folder, "-l", f"{folder}/log", "-o", options, "-w", "start")
        try:
            open_client(create("mlflow", "template0"))
            yield create
        finally:
            call("pg_ctl", "-D", folder, "-m", "immediate", "stop")


@pytest.fixture(params=["sqlite", pytest.param("postgresql", marks=pytest.mark.outside)])
def uri(request, tmp_path):
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}/team.db"
    return request.getfixturevalue("postgresql")()
