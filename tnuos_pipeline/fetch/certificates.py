"""Whose certificates a download trusts."""

import os
import ssl

import certifi
import truststore

from tnuos_pipeline.domain.findings import fault

UNTRUSTED_REMEDY = (
    "If your network inspects traffic, add its certificate to the operating system's, or name "
    "a file that holds it in SSL_CERT_FILE."
)


def trusted() -> ssl.SSLContext:
    """The operating system's, and those in SSL_CERT_FILE and SSL_CERT_DIR, or else certifi's."""
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    file = os.environ.get("SSL_CERT_FILE") or certifi.where()
    try:
        context.load_verify_locations(file, os.environ.get("SSL_CERT_DIR") or None)
    except OSError as error:
        raise fault(
            f"No certificate can be read from it: {error.strerror}.",
            "Set SSL_CERT_FILE to a PEM file of certificates, or unset it.",
            file=file,
        ) from error
    return context


def is_untrusted(error: BaseException | None) -> bool:
    """httpx reports a refused certificate as it does any failure to connect."""
    while error and not isinstance(error, ssl.SSLCertVerificationError):
        error = error.__cause__ or error.__context__
    return error is not None
