"""A computed worksheet for people to read: as a certificate, or on the terminal."""

from provertank.certificate.writing import print_summary, write_archived, write_certificate

__all__ = ["print_summary", "write_archived", "write_certificate"]
