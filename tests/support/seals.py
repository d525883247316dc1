"""A certificate to seal with, and a second opinion on a sealed PDF."""

import subprocess

import trustme
from cryptography import x509
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.serialization import pkcs12

PASSWORD = "the seal's password"


def write_certificate(path, **validity):
    issued = trustme.CA().issue_cert("lab.example", common_name="Example Lab", **validity)
    key = serialization.load_pem_private_key(issued.private_key_pem.bytes(), None)
    certificate = x509.load_pem_x509_certificate(issued.cert_chain_pems[0].bytes())
    encryption = serialization.BestAvailableEncryption(PASSWORD.encode())
    path.write_bytes(pkcs12.serialize_key_and_certificates(b"seal", key, certificate, None, encryption))


def checked_by(pdfsig, content, directory):
    """What Poppler says of the signature. The certificate is not looked up anywhere."""
    (path := directory / "sealed.pdf").write_bytes(content)
    return subprocess.run([pdfsig, "-nocert", path], capture_output=True, text=True, check=False).stdout
