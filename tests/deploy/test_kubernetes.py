"""The manifests follow Kubernetes's schemas, and the server runs as the Deployment sets it up."""

import json
import os
import shutil
import socket
import subprocess

import feint
import kubernetes_validate
import pytest
import yaml
from harness import ROOT, wait_until

KUBERNETES = ROOT / "deploy/kubernetes"
BASE_KINDS = {"Deployment", "HorizontalPodAutoscaler", "PodDisruptionBudget", "Service"}


def validate(resource):
    kubernetes_validate.validate(resource, kubernetes_validate.latest_version(), strict=True)


@pytest.fixture
def render(tmp_path):
    """render(folder) gives Kustomize's output by kind."""
    if not (shutil.which("kustomize") or shutil.which("kubectl")):
        pytest.skip("needs kustomize, or kubectl 1.21 or later")
    command = ["kustomize", "build"] if shutil.which("kustomize") else ["kubectl", "kustomize"]

    def run(folder):
        # Some builds of kubectl ask the current cluster for its version first. Give them none.
        with socket.socket() as closed:
            closed.bind(("127.0.0.1", 0))
            cluster = {"server": f"http://127.0.0.1:{closed.getsockname()[1]}"}
            config = {
                "clusters": [{"name": "none", "cluster": cluster}],
                "contexts": [{"name": "none", "context": {"cluster": "none"}}],
                "current-context": "none",
            }
            (tmp_path / "kubeconfig").write_text(json.dumps(config))
            env = {
                "PATH": os.environ["PATH"],
                "HOME": tmp_path,
                "KUBECONFIG": tmp_path / "kubeconfig",
            }
            output = subprocess.check_output([*command, KUBERNETES / folder], env=env)
        return {resource["kind"]: resource for resource in yaml.safe_load_all(output)}

    return run


def test_the_base_is_valid_and_its_parts_fit():
    files = yaml.safe_load((KUBERNETES / "base/kustomization.yaml").read_text())["resources"]
    resources = [yaml.safe_load((KUBERNETES / "base" / file).read_text()) for file in files]
    for resource in resources:
        validate(resource)
    spec = {resource["kind"]: resource["spec"] for resource in resources}
    assert spec.keys() == BASE_KINDS
    pod = spec["Deployment"]["template"]
    assert spec["Service"]["selector"] == pod["metadata"]["labels"]
    assert spec["PodDisruptionBudget"]["selector"]["matchLabels"] == pod["metadata"]["labels"]
    assert pod["spec"]["containers"][0]["image"] == f"feint:{feint.__version__}"

    pod["spec"]["containers"][0]["readynessProbe"] = {}
    with pytest.raises(kubernetes_validate.ValidationError):
        validate(next(each for each in resources if each["kind"] == "Deployment"))


@pytest.mark.parametrize(
    ("folder", "more"),
    [("base", {"ConfigMap"}), ("shared-volume", {"ConfigMap", "PersistentVolumeClaim"})],
)
def test_kustomize_gives_valid_resources(render, folder, more):
    resources = render(folder)
    assert resources.keys() == BASE_KINDS | more
    for resource in resources.values():
        validate(resource)


def test_pods_of_the_overlay_serve_the_config_map_and_share_registrations(
    render, start_server, tmp_path
):
    resources = render("shared-volume")
    pod = resources["Deployment"]["spec"]["template"]["spec"]
    (container,) = pod["containers"]
    (claimed,) = [volume for volume in pod["volumes"] if "persistentVolumeClaim" in volume]
    assert claimed == {"name": "data", "persistentVolumeClaim": {"claimName": "feint-data"}}

    token = "an-administrators-token-0123456789"
    files = {"scenarios": resources["ConfigMap"]["data"], "admin": {"token": token}, "data": {}}
    mounts = {each["name"]: tmp_path / each["mountPath"][1:] for each in container["volumeMounts"]}
    for name, folder in mounts.items():
        folder.mkdir(parents=True)
        for file, text in files[name].items():
            (folder / file).write_text(text)
    env = {
        each["name"]: f"{tmp_path}{each['value']}" if each["value"][0] == "/" else each["value"]
        for each in container["env"]
    }
    (check,) = pod["initContainers"]
    assert check["image"] == container["image"]
    for folder, status in ((mounts["data"], 0), (tmp_path / "unwritable", 1)):
        command = [word.replace("/var/lib/feint", str(folder)) for word in check["command"]]
        assert subprocess.run(command, capture_output=True).returncode == status

    flags = {"scenarios": None, "data_dir": mounts["data"], "drain_delay_seconds": 0}
    first, second = (start_server(env=env, **flags) for _ in range(2))

    for probe in ("startupProbe", "readinessProbe", "livenessProbe"):
        assert first.get(container[probe]["httpGet"]["path"])[0] == 200
    with feint.Client(first.address, token=token) as admin, feint.Client(second.address) as robot:
        scenario = robot.get_scenario("example").scenario
        scenario.id = "registered"
        with pytest.raises(feint.FeintError, match="UNAUTHENTICATED|PERMISSION_DENIED"):
            robot.register_scenario(scenario)
        revision = admin.register_scenario(scenario).revision
        wait_until(lambda: len(robot.list_scenarios()) == 2)
        assert robot.compute_action("registered", [0]).revision == revision
