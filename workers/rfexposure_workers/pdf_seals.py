"""Sealing a tenant's PDF reports with its certificate, so that any later change to a file shows."""

import io
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from rfexposure_workers.errors import SealError
from rfexposure_workers.settings import Settings, variable

if TYPE_CHECKING:
    from pyhanko.sign.signers import SimpleSigner


def _signer(path: Path, password: str | None) -> "SimpleSigner":
    try:
        from pyhanko.sign.signers import SimpleSigner
    except ImportError:
        raise SealError(f"{variable('seal_dir')} needs the extra: pip install 'rfexposure[seal]'.") from None
    try:
        signer: SimpleSigner = SimpleSigner.load_pkcs12_data(
            path.read_bytes(), (), password.encode() if password else None
        )
    except (OSError, ValueError, TypeError, AttributeError):  # the last: it lacks the key or the certificate
        raise SealError(
            f"{path} holds no key with its certificate, or {variable('seal_password')} does not open it."
        ) from None
    return signer


def check_seals(settings: Settings) -> None:
    """Raises SealError unless each file opens. An expired certificate stops only its own tenant's PDFs."""
    if settings.seal_dir and not settings.seal_dir.is_dir():
        raise SealError(f"{variable('seal_dir')} is no folder. Give the one that holds each TENANT.p12.")
    for path in sorted(settings.seal_dir.glob("*.p12")) if settings.seal_dir else ():
        _signer(path, settings.seal_password)


def sealed(pdf: bytes, tenant: str, settings: Settings) -> bytes:
    """As it is, if the tenant has no certificate. One that cannot be used raises SealError."""
    if not settings.seal_dir or f"{tenant}.p12" not in (each.name for each in settings.seal_dir.iterdir()):
        return pdf
    signer = _signer(path := settings.seal_dir / f"{tenant}.p12", settings.seal_password)
    certificate = signer.signing_cert
    assert certificate
    if not certificate.not_valid_before <= datetime.now(UTC) <= certificate.not_valid_after:
        raise SealError(f"The certificate in {path} has expired, or is not valid yet. Replace the file.")
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign import PdfSignatureMetadata, sign_pdf
    from pyhanko.sign.fields import SigSeedSubFilter

    # It is invisible, so it needs no font, and the file stays PDF/A.
    seal = PdfSignatureMetadata("Seal", md_algorithm="sha256", subfilter=SigSeedSubFilter.PADES)
    # PDF/A wants each added object on a new line, and Typst ends its file without one.
    output: io.BytesIO = sign_pdf(IncrementalPdfFileWriter(io.BytesIO(pdf + b"\n")), seal, signer)
    return output.getvalue()
