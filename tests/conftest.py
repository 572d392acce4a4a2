import os

from hypothesis import HealthCheck, settings

pytest_plugins = ["tests.kafka.fixtures"]

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

_LONGEST = ("test_bounds_checked.py", "test_faults.py", "test_demo.py", "test_serve.py")


def pytest_configure():
    """Niceness ends at 19, where what-ifs run. From 0, a test in the other process would leave them 1.5% of a core."""
    os.setpriority(os.PRIO_PROCESS, 0, max(10, os.nice(0)))


def pytest_collection_modifyitems(items):
    """The longest files first, so that no process is left to run one alone at the end."""
    items.sort(key=lambda item: item.path.name not in _LONGEST)
