"""Keeps text as text in a CSV file that a spreadsheet will open.

`unguard(guard(text)) == text` for any text. Guard text only, never numbers.
"""

import re

# The start of a formula, or of what would be read as a comment line. Apostrophes in front count
# too, so that text which already looks guarded comes back as it was.
_RISKY = re.compile(r"'*(?:[-=+@\t\r]|[#%](?![^\s#%]))")


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run."""
    return f"'{text}" if _RISKY.match(text) else text


def unguard(text: str) -> str:
    """Take off the apostrophe that `guard` puts on."""
    return text[1:] if text.startswith("'") and _RISKY.match(text) else text
