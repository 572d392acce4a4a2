"""The streams' settings, as sections of the daemon's."""

import ssl
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, FilePath, SecretStr, field_validator, model_validator


class KafkaSettings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", hide_input_in_errors=True)

    servers: str | None = Field(None, description="Brokers as HOST:PORT, with commas between. Without: embedded mode.")
    prefix: str = Field(
        "replan",
        pattern=r"^[A-Za-z0-9][A-Za-z0-9._-]{0,199}$",
        description="Starts the names of the topics, the consumer group and the transactional ids.",
    )
    partitions: int = Field(
        4, ge=1, le=256, description="Partitions of the topics that the daemon creates: the most instances at work."
    )
    replication: int | None = Field(
        None, ge=1, description="Replicas of the topics that the daemon creates. Without: one a broker, up to 3."
    )
    session_timeout: float = Field(
        10, ge=1, le=45, description="Seconds of silence after which other instances take over an instance's sites."
    )
    tls: bool = Field(False, description="Encrypt, and verify the brokers' certificates. Any tls_ file implies it.")
    tls_ca_file: FilePath | None = Field(None, description="PEM certificates to trust instead of the system's.")
    tls_cert_file: FilePath | None = Field(None, description="The client's PEM certificate, for mutual TLS.")
    tls_key_file: FilePath | None = Field(None, description="Its unencrypted key, unless that is in the same file.")
    sasl_mechanism: Literal["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"] | None = Field(
        None, description="How to sign in to the brokers."
    )
    sasl_username: str | None = Field(None, description="The SASL user.")
    sasl_password: SecretStr | None = Field(None, description="The SASL user's password.")
    sasl_password_file: FilePath | None = Field(None, description="A file that holds the password instead.")

    @field_validator("servers")
    @classmethod
    def _addresses(cls, servers: str | None) -> str | None:
        if not servers:
            return None
        addresses = [address.strip() for address in servers.split(",")]
        for address in addresses:
            host, _, port = address.rpartition(":")
            if not host or set(host) & set("/@ ") or not port.isdecimal() or not 0 < int(port) < 65536:
                raise ValueError("give each broker as HOST:PORT, such as localhost:9092")
        return ",".join(addresses)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.sasl_password and self.sasl_password_file:
            raise ValueError("give sasl_password or sasl_password_file, not both")
        sasl = [self.sasl_mechanism, self.sasl_username, self.password()]
        if any(sasl) and not all(sasl):
            raise ValueError("SASL needs all of sasl_mechanism, sasl_username and a password")
        if self.tls_key_file and not self.tls_cert_file:
            raise ValueError("tls_key_file needs tls_cert_file")
        try:
            self.tls_context()
        except OSError as error:
            raise ValueError(f"the TLS files cannot be used: {error}") from None
        return self

    def password(self) -> str | None:
        if self.sasl_password_file:
            try:
                return self.sasl_password_file.read_text().rstrip("\r\n")
            except OSError as error:
                raise ValueError(f"sasl_password_file cannot be read: {error.strerror}") from None
        return self.sasl_password.get_secret_value() if self.sasl_password else None

    def tls_context(self) -> ssl.SSLContext | None:
        if not (self.tls or self.tls_ca_file or self.tls_cert_file):
            return None
        context = ssl.create_default_context(cafile=self.tls_ca_file)
        if self.tls_cert_file:
            # An empty password makes an encrypted key an error; OpenSSL would prompt on the terminal.
            context.load_cert_chain(self.tls_cert_file, self.tls_key_file, password="")
        return context


class EmbeddedSettings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    retention_days: float = Field(90, gt=0, description="How long handled events and outputs are kept.")
    retention_megabytes: float = Field(
        2048, ge=1, description="Past this size of the file, the oldest handled events and outputs go early."
    )
