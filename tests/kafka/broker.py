"""A single Apache Kafka broker on free local ports, for tests and benchmarks."""

import base64
import hashlib
import os
import shutil
import socket
import subprocess
import tempfile
import time
import uuid
from contextlib import ExitStack, suppress
from pathlib import Path

POM = Path(__file__).with_name("pom.xml")
USER, PASSWORD = "planner", "a-test-password"
_START_SECONDS = 240

_PROPERTIES = """
process.roles=broker,controller
node.id=1
controller.quorum.voters=1@127.0.0.1:{controller}
controller.listener.names=CONTROLLER
listeners=PLAINTEXT://127.0.0.1:{plain},SECURE://127.0.0.1:{secure},CONTROLLER://127.0.0.1:{controller}
advertised.listeners=PLAINTEXT://127.0.0.1:{plain},SECURE://127.0.0.1:{secure}
listener.security.protocol.map=PLAINTEXT:PLAINTEXT,SECURE:SASL_SSL,CONTROLLER:PLAINTEXT
inter.broker.listener.name=PLAINTEXT
log.dirs={folder}/data
offsets.topic.num.partitions=1
offsets.topic.replication.factor=1
transaction.state.log.num.partitions=1
transaction.state.log.replication.factor=1
transaction.state.log.min.isr=1
group.initial.rebalance.delay.ms=0
group.min.session.timeout.ms=1000
broker.heartbeat.interval.ms=500
broker.session.timeout.ms=3000
log.cleaner.backoff.ms=500
log.cleaner.dedupe.buffer.size=8388608
log.index.size.max.bytes=1048576
sasl.enabled.mechanisms=PLAIN,SCRAM-SHA-256,SCRAM-SHA-512
listener.name.secure.plain.sasl.jaas.config={login}.plain.PlainLoginModule required user_{user}="{password}";
listener.name.secure.scram-sha-256.sasl.jaas.config={login}.scram.ScramLoginModule required;
listener.name.secure.scram-sha-512.sasl.jaas.config={login}.scram.ScramLoginModule required;
ssl.keystore.type=PEM
ssl.keystore.location={folder}/keystore.pem
"""


def missing_tool() -> str | None:
    needed = ["java", "openssl"] + ([] if _cache().is_dir() else ["mvn"])
    return next((tool for tool in needed if shutil.which(tool) is None), None)


def _cache() -> Path:
    home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return home / "replan" / f"kafka-{hashlib.sha256(POM.read_bytes()).hexdigest()[:12]}"


def _run(*command: str | Path) -> None:
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{command[0]} failed:\n{done.stdout[-3000:]}{done.stderr[-3000:]}")


def _libraries() -> Path:
    cache = _cache()
    if not cache.is_dir():
        cache.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=cache.parent) as work:
            pom = shutil.copy(POM, work)
            _run("mvn", "-q", "-B", "-f", pom, "dependency:copy-dependencies", f"-DoutputDirectory={work}/libraries")
            # Another run may have filled the cache meanwhile.
            with suppress(OSError):
                Path(work, "libraries").rename(cache)
    return cache


def free_ports(count: int) -> list[int]:
    with ExitStack() as stack:
        sockets = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [each.getsockname()[1] for each in sockets]


class Broker:
    """`servers` is in the clear. `secure_servers` asks for TLS, with `certificate`, and SASL, as USER."""

    def __init__(self, folder: Path, *, quick_start: bool = True) -> None:
        """Without `quick_start`, Java optimises as it would in production."""
        self._folder = folder
        self._port, secure, controller = free_ports(3)
        self.servers, self.secure_servers = f"127.0.0.1:{self._port}", f"127.0.0.1:{secure}"
        self.certificate = folder / "certificate.pem"
        self.log = folder / "broker.log"
        self._process: subprocess.Popen[bytes] | None = None
        self._java = ["java", "-Xmx1g", "-XX:+UseSerialGC", "-cp", f"{_libraries()}/*"]
        self._java += ["-XX:TieredStopAtLevel=1"] if quick_start else []
        self._properties = folder / "server.properties"
        folder.mkdir(parents=True, exist_ok=True)
        ports = {"plain": self._port, "secure": secure, "controller": controller}
        login = {"login": "org.apache.kafka.common.security", "user": USER, "password": PASSWORD}
        self._properties.write_text(_PROPERTIES.format(folder=folder, **ports, **login))
        self._certify()
        cluster = base64.urlsafe_b64encode(b"\0" + uuid.uuid4().bytes[1:]).decode().rstrip("=")
        users = [f"--add-scram=SCRAM-SHA-{bits}=[name={USER},password={PASSWORD}]" for bits in (256, 512)]
        _run(*self._java, "kafka.tools.StorageTool", "format", "-t", cluster, "-c", self._properties, *users)

    def _certify(self) -> None:
        key = self._folder / "key.pem"
        subject = ["-subj", "/CN=test-broker", "-addext", "subjectAltName=IP:127.0.0.1"]
        files = ["-keyout", str(key), "-out", str(self.certificate)]
        _run("openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-days", "2", *subject, *files)
        (self._folder / "keystore.pem").write_text(key.read_text() + self.certificate.read_text())

    def start(self) -> None:
        with self.log.open("wb") as log:
            self._process = subprocess.Popen([*self._java, "kafka.Kafka", self._properties], stdout=log, stderr=log)
        until = time.monotonic() + _START_SECONDS
        while b"Kafka Server started" not in self.log.read_bytes():
            if self._process.poll() is not None or time.monotonic() > until:
                self.kill()
                raise RuntimeError(f"the broker did not start:\n{self.log.read_text()[-3000:]}")
            time.sleep(0.1)

    def kill(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.wait()
            self._process = None

    def __enter__(self) -> "Broker":
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()
