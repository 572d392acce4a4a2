"""Checks the image, Compose and Kubernetes files as far as that is possible with no container engine."""

import os
import re
import shlex
import subprocess
import tomllib
from pathlib import Path

import pytest

from replan.settings import Right, fields, load_settings, variable
from tests.deploy.files import DEPLOY, ROOT, load, passes

DOCKERFILE = (DEPLOY / "Dockerfile").read_text().replace("\\\n", " ")
IMAGE_ENVIRONMENT = dict(pair.split("=") for pair in shlex.split(re.search(r"^ENV (.*)", DOCKERFILE, re.M)[1]))
COMPOSE = load("compose.yaml")
KUSTOMIZATION = load("kubernetes/kustomization.yaml")
POD = load("kubernetes/deployment.yaml")["spec"]["template"]["spec"]
(CONTAINER,) = POD["containers"]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())


@pytest.fixture
def settings_in_the_image(monkeypatch):
    def settings(environment):
        known = {variable(name) for name, _ in fields()}
        for name in [name for name in os.environ if name.startswith("REPLAN_")]:
            monkeypatch.delenv(name)
        for name, value in (IMAGE_ENVIRONMENT | environment).items():
            if name.startswith("REPLAN_"):
                assert re.sub(r"TOKENS__[A-Z]+__", "TOKENS__NAME__", name) in known
                monkeypatch.setenv(name, value)
        return load_settings()

    return settings


def test_the_dockerfile_passes_hadolint():
    assert passes("hadolint", "Dockerfile") == ""


def test_the_build_context_holds_all_that_the_wheel_needs():
    sent = {line[1:] for line in (DEPLOY / "Dockerfile.dockerignore").read_text().split() if line.startswith("!")}
    packages = PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    assert {"pyproject.toml", PROJECT["project"]["readme"], *(Path(package).parts[0] for package in packages)} <= sent
    assert all((ROOT / path).exists() for path in sent)


def test_the_image_and_the_pod_run_as_the_same_user_who_is_not_root():
    user = int(re.search(r"^USER (\d+)", DOCKERFILE, re.M)[1])
    assert user == POD["securityContext"]["runAsUser"] != 0


def test_the_entry_point_runs_the_command_on_a_writable_copy_of_the_compiled_search(tmp_path):
    installed, scratch = tmp_path / "opt", tmp_path / "tmp"
    for folder in (installed / "bin", installed / "compiled/search", scratch):
        folder.mkdir(parents=True)
    (installed / "compiled/search/step.nbi").write_text("compiled")
    (installed / "bin/entrypoint").write_text((DEPLOY / "entrypoint.sh").read_text())
    (installed / "bin/replan").write_text('#!/bin/sh\necho "$NUMBA_CACHE_DIR" "$#"\n')
    (installed / "bin/replan").chmod(0o755)

    def start(folder):
        command = ["sh", installed / "bin/entrypoint", "repair", "two words"]
        return subprocess.run(command, env=os.environ | {"TMPDIR": str(folder)}, capture_output=True, text=True)

    for _ in range(2):
        assert start(scratch).stdout == f"{scratch}/replan-compiled 2\n"
    assert (scratch / "replan-compiled/search/step.nbi").read_text() == "compiled"
    refused = start(installed / "bin/replan")
    assert refused.returncode == 2
    assert "must be writable" in refused.stderr


def test_compose_follows_its_specification():
    assert "ok" in passes("check-jsonschema", "--builtin-schema", "vendor.compose-spec", "compose.yaml")


def test_compose_publishes_on_loopback_only_and_mounts_what_exists():
    for service in COMPOSE["services"].values():
        assert all(port.startswith("127.0.0.1:") for port in service["ports"])
        for source in (volume.split(":")[0] for volume in service.get("volumes", ())):
            assert source in COMPOSE["volumes"] or (DEPLOY / source).is_dir()


def test_the_daemon_accepts_the_settings_in_compose_and_they_fit_its_neighbours(settings_in_the_image):
    daemon, kafka = COMPOSE["services"]["replan"], COMPOSE["services"]["kafka"]
    filled = {name: re.sub(r"\$\{(\w+):\?.*}", r"secret-of-\1", value) for name, value in daemon["environment"].items()}
    settings = settings_in_the_image(filled)
    assert f"://{settings.kafka.servers}" in kafka["environment"]["KAFKA_ADVERTISED_LISTENERS"]
    assert daemon["ports"][0].endswith(f":{settings.port}")
    assert int(daemon["stop_grace_period"].removesuffix("s")) > settings.drain_seconds

    (job,) = load("prometheus/prometheus.yml")["scrape_configs"]
    assert job["static_configs"] == [{"targets": [f"replan:{settings.port}"]}]
    secret = COMPOSE["secrets"][job["authorization"]["credentials_file"].removeprefix("/run/secrets/")]
    assert settings.tokens["metrics"].secret.get_secret_value() == f"secret-of-{secret['environment']}"
    assert settings.tokens["metrics"].rights == (Right.READ,)


def test_the_manifests_follow_the_kubernetes_schemas():
    manifests = sorted(path.name for path in (DEPLOY / "kubernetes").iterdir() if path.name != "kustomization.yaml")
    assert sorted(KUSTOMIZATION["resources"]) == manifests
    report = passes("kubernetes-validate", "--strict", *(f"kubernetes/{name}" for name in manifests))
    assert report.count("passed") == len(manifests)


def test_the_daemon_accepts_the_settings_in_the_manifests_and_they_fit_the_pod(settings_in_the_image, tmp_path):
    (config,) = KUSTOMIZATION["configMapGenerator"]
    assert CONTAINER["envFrom"] == [{"configMapRef": {"name": config["name"]}}]
    mount = next(mount["mountPath"] for mount in CONTAINER["volumeMounts"] if mount["name"] == "secrets")
    for name in ("planner", "plant", "metrics"):
        (tmp_path / name).write_text(f"the-secret-of-{name}")
    settings = settings_in_the_image(dict(pair.replace(mount, str(tmp_path)).split("=") for pair in config["literals"]))
    assert settings.kafka.servers
    assert CONTAINER["ports"][0]["containerPort"] == settings.port
    assert int(CONTAINER["resources"]["requests"]["cpu"]) == settings.solver.cores
    pause = int(CONTAINER["lifecycle"]["preStop"]["exec"]["command"][1])
    assert POD["terminationGracePeriodSeconds"] > pause + settings.drain_seconds
    assert POD["enableServiceLinks"] is False


def test_the_manifests_name_this_version():
    assert KUSTOMIZATION["images"][0]["newTag"] == PROJECT["project"]["version"]
