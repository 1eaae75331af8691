"""Results as the commands print them.

`entries.py` makes of a result what can pass between processes, and `forms.py` prints those.
"""

from conserva.cli.output.as_json import kernel_steps
from conserva.cli.output.entries import Entry, claim_entry, entry, link_entry
from conserva.cli.output.forms import Form, Json, print_warnings
from conserva.cli.output.rows import (
    field,
    finding_rows,
    heading,
    hypothesis_text,
    printer,
    statement_rows,
    values_text,
)
from conserva.cli.output.statuses import exit_status, worst
from conserva.cli.output.terminal import keeping_output_clean, progress, shares, with_progress

__all__ = [
    "Entry",
    "Form",
    "Json",
    "claim_entry",
    "entry",
    "exit_status",
    "field",
    "finding_rows",
    "heading",
    "hypothesis_text",
    "keeping_output_clean",
    "kernel_steps",
    "link_entry",
    "print_warnings",
    "printer",
    "progress",
    "shares",
    "statement_rows",
    "values_text",
    "with_progress",
    "worst",
]
