"""An MkDocs hook that keeps links working where they leave docs/.

The pages are written to be read in the repository, so they link to reports, examples and the like. Each file
that can be reached by such links joins the site under repository/, and the links are rewritten to match.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
# The path of a relative link, without its #anchor.
LINK = re.compile(r"(?<=\]\()(?!\w+:)[^)#\s]+")
# These are shown as pages of code, since a browser would download them.
LANGUAGES = {".py": "python", ".toml": "toml"}


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add every file outside docs/ that the pages lead to, directly or through another."""
    waiting = list(DOCS.glob("*.md"))
    seen = set(waiting)
    while waiting:
        page = waiting.pop()
        for link in LINK.findall(page.read_text(encoding="utf-8")):
            target = (page.parent / link).resolve()
            if target in seen or not _is_outside_docs(target):
                continue
            seen.add(target)
            files.append(_site_file(target, config))
            if target.suffix == ".md":
                waiting.append(target)
    return files


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    """Point each link at its target's place in the site. A dead link stays, for MkDocs to report."""
    if page.file.abs_src_path is None:
        return markdown
    folder = Path(page.file.abs_src_path).parent

    def rewrite(link: re.Match[str]) -> str:
        target = (folder / link[0]).resolve()
        if not (target.is_file() and target.is_relative_to(ROOT)):
            return link[0]
        return posixpath.relpath(_site_path(target), posixpath.dirname(page.file.src_uri) or ".")

    if folder.is_relative_to(ROOT / "reports"):
        page.meta["search"] = {"exclude": True}  # their tables would swamp the manual's own pages
    return LINK.sub(rewrite, markdown)


def _is_outside_docs(path: Path) -> bool:
    return path.is_file() and path.is_relative_to(ROOT) and not path.is_relative_to(DOCS)


def _site_path(path: Path) -> str:
    if path.is_relative_to(DOCS):
        return path.relative_to(DOCS).as_posix()
    name = f"repository/{path.relative_to(ROOT).as_posix()}"
    return f"{name}.md" if path.suffix in LANGUAGES else name


def _site_file(path: Path, config: MkDocsConfig) -> File:
    unlisted = InclusionLevel.NOT_IN_NAV
    if path.suffix not in LANGUAGES:
        return File.generated(config, _site_path(path), abs_src_path=str(path), inclusion=unlisted)
    code = path.read_text(encoding="utf-8")
    content = f"# `{path.relative_to(ROOT).as_posix()}`\n\n````{LANGUAGES[path.suffix]}\n{code}````\n"
    return File.generated(config, _site_path(path), content=content, inclusion=unlisted)
