"""Results as JUnit XML, which CI servers display."""

import re
from collections.abc import Sequence
from typing import NamedTuple
from xml.etree import ElementTree


class Verification(NamedTuple):
    """One configuration's verification."""

    suite: str
    name: str
    passed: bool
    text: str
    seconds: float
    #: Of a proof that found no fault: a line that starts with PROVED or BOUNDED.
    last_word: str = ""


def junit_xml(results: Sequence[Verification], left_out: Sequence[str]) -> str:
    """One test case for each result. The suite's output lists what a sweep left out, and why."""
    counts = {
        "tests": str(len(results)),
        "failures": str(sum(not result.passed for result in results)),
        "errors": "0",
        "time": f"{sum(result.seconds for result in results):.3f}",
    }
    root = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(root, "testsuite", counts, name="rankcore verify")
    for result in results:
        case = ElementTree.SubElement(
            suite,
            "testcase",
            classname=result.suite,
            name=result.name,
            time=f"{result.seconds:.3f}",
        )
        text = _printable(f"{result.text}\n{result.last_word}".rstrip())
        if result.last_word:
            verdict = result.last_word.partition(":")[0]
            properties = ElementTree.SubElement(case, "properties")
            ElementTree.SubElement(properties, "property", name="verdict", value=verdict)
        if result.passed:
            ElementTree.SubElement(case, "system-out").text = text
        else:
            message = result.last_word or text.partition("\n")[0]
            ElementTree.SubElement(case, "failure", message=message).text = text
    if left_out:
        ElementTree.SubElement(suite, "system-out").text = _printable("\n".join(left_out))
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _printable(text: str) -> str:
    """XML cannot hold control characters."""
    return re.sub(r"[\x00-\x08\x0b-\x1f]", "", text)
