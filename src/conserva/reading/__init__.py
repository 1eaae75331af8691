"""Claim files and manuscripts, read into problems for the engine."""

from conserva.reading.context import Definition
from conserva.reading.document import Document, read, read_text

__all__ = ["Definition", "Document", "read", "read_text"]
