"""The YAML parser's complaints, put as a cause and a remedy."""

import re

import yaml

from trigen_cli.case.limits import MAX_NESTING

TOO_DEEP = f"the nesting passes the limit of {MAX_NESTING} levels. Check the brackets."
_CONTROL = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]")


def explain_syntax_error(error: Exception, text: str) -> tuple[int, str]:
    """The line at fault, and what to do about it."""
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        found = _CONTROL.search(text)
        line = text.count("\n", 0, found.start()) + 1 if found else 1
        return line, "this line holds an invisible control character. Type it again."

    lines = text.split("\n")
    here = min(error.problem_mark.line, len(lines) - 1)
    opened = min(error.context_mark.line, here) if error.context_mark else here
    problem, context = error.problem or "", error.context or ""
    indent = lines[here][: len(lines[here]) - len(lines[here].lstrip())]

    if "nesting depth" in problem:  # the scanner looks ahead, and has a limit of its own
        return here + 1, TOO_DEEP
    if lines[here].startswith("```"):
        return here + 1, "this line is a Markdown fence, and no part of the case. Remove it."
    if "\t" in indent or "\t" in lines[here][error.problem_mark.column :][:1]:
        return here + 1, "this line has a tab, which YAML does not allow here. Indent with spaces."
    if indent.strip(" "):
        return here + 1, "this line is indented with non-breaking spaces. Type plain spaces instead."
    for index in (max(here - 1, 0), here):
        if ":\xa0" in lines[index]:
            return index + 1, "a non-breaking space follows the colon. Type a plain space instead."
    if re.match(r"<{7}|={7}|>{7}", lines[opened]):
        return opened + 1, "this line is left from a merge conflict. Resolve the conflict."
    if "escape" in problem or "hexdecimal" in problem or "hexadecimal" in problem:
        return here + 1, "a backslash in double quotes starts an escape. Write the path with / instead."
    if "quoted scalar" in context:
        return opened + 1, "a quote opens here and is never closed. Add the closing quote."
    if "flow" in context:
        return opened + 1, (
            f"a bracket opens here, and by line {here + 1} a comma or the closing bracket is missing."
        )
    for index in (opened, max(here - 1, 0)):
        if re.match(r"\s*[^\W\d][\w.-]*(:[^\s/\\]|\s*=)", lines[index]):
            return index + 1, "a key needs a colon and then a space, as in key: value."
    if "simple key" in context:
        return opened + 1, "this line has no colon. Write it as key: value, or start a comment with #."
    if "mapping values" in problem:
        return here + 1, (
            "a colon is not expected here. Check this line's indentation and the colon of the line above, "
            "and put quotes around a text that holds a colon."
        )
    if "block" in context:
        return here + 1, "this line does not line up with those above it. Check its indentation and quotes."
    return (
        here + 1,
        f"this is not valid YAML ({problem}). Put quotes around a text that starts with a symbol.",
    )
