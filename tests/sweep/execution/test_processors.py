import pytest

from sweep.execution import processors
from tests.sweep.helpers import write


@pytest.mark.parametrize(
    ("membership", "files", "allowed", "expected"),
    [
        ("0::/", {"cpu.max": "max 100000"}, 8, 8),
        ("0::/", {"cpu.max": "max 100000"}, 1, 1),
        ("0::/", {"cpu.max": "50000 100000"}, 8, 1),
        ("0::/a/b", {"a/cpu.max": "350000 100000", "a/b/cpu.max": "max 100000"}, 8, 3),
        ("3:cpu:/a", {"cpu/cpu.cfs_quota_us": "200", "cpu/cpu.cfs_period_us": "100"}, 8, 2),
        ("3:cpu:/a", {"cpu/a/cpu.cfs_quota_us": "-1", "cpu/a/cpu.cfs_period_us": "100"}, 8, 8),
    ],
)
def test_affinity_and_quotas_limit_the_cpus(
    monkeypatch, tmp_path, membership, files, allowed, expected
):
    for name, text in (files | {"memberships": membership}).items():
        write(name, text + "\n")
    monkeypatch.setattr(processors, "_CONTROL_GROUPS", tmp_path)
    monkeypatch.setattr(processors, "_MEMBERSHIPS", tmp_path / "memberships")
    monkeypatch.setattr("os.sched_getaffinity", lambda _: set(range(allowed)), raising=False)
    assert processors.usable_cpus() == expected
