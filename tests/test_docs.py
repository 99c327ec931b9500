"""The manual's `sh` and `python` blocks run, and its links lead somewhere.

An `output` block holds lines that the block before it prints.
"""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = sorted((ROOT / "docs").glob("*.md"))


def blocks(page):
    return re.findall(r"(?ms)^```(sh|python|output)\n(.*?)^```", page.read_text())


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda p: p.name)
def test_the_blocks_of_a_page_run_in_order(page, shell, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names, variables, printed = {"__name__": "__main__"}, {}, []
    for language, code in blocks(page):
        if language == "sh":
            printed = shell(code, **variables).splitlines()
            variables |= re.findall(r'(?m)^(\w+)="([^"$]*)"$', code)
        elif language == "output":
            assert [line for line in code.splitlines() if line not in printed] == []
        else:
            exec(compile(code, page.name, "exec"), names)


def prose(page):
    return re.sub(r"(?s)```.*?```", "", page.read_text())


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [ROOT / "README.md", *PAGES], ids=lambda p: p.name)
def test_links_lead_to_files_and_headings(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", re.sub(r"`[^`\n]*`", "", prose(page)))
    for file, anchor in links:
        target = page.parent / file if file else page
        assert target.exists() and (not anchor or anchor in anchors(target)), f"{file}#{anchor}"


def test_the_source_files_that_the_pages_name_exist():
    folders = "|".join(path.name for path in ROOT.glob("[a-z]*/") if path.name != "build")
    pages = [page for page in PAGES if page.name != "adding-a-core.md"]  # It names files to make.
    named = re.findall(rf"`((?:{folders})/[\w/.]*)`", "".join(map(prose, pages)))
    assert len(named) > 20
    assert [path for path in named if not (ROOT / path).exists()] == []


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text()
    assert [page.name for page in PAGES if f"(docs/{page.name})" not in readme] == []
