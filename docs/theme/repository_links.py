"""An MkDocs hook for links that leave docs/, such as `../examples/seeds.csv`.

Such links work in the repository, but MkDocs publishes only docs/. So each linked file is added to
the site under repository/, and the link is pointed at that copy. A link to a missing file is left
to fail MkDocs' own validation.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).parents[2]
COPIES = "repository/"
RELATIVE_LINK = re.compile(r"(?<=\]\()(?!\w+:)[^)#]+")


def in_site(repository_path):
    if repository_path.startswith("docs/"):
        return repository_path.removeprefix("docs/")
    return COPIES + repository_path


def in_repository(site_path):
    if site_path.startswith(COPIES):
        return site_path.removeprefix(COPIES)
    return "docs/" + site_path


def target_of(link, page):
    """The path in the repository that a link on this page leads to."""
    folder = posixpath.dirname(in_repository(page.src_uri))
    return posixpath.normpath(posixpath.join(folder, link))


def on_files(files, config):
    unread = list(files.documentation_pages())
    while unread:
        page = unread.pop()
        for link in RELATIVE_LINK.findall(page.content_string):
            target = target_of(link, page)
            if in_site(target) in files.src_uris or not (ROOT / target).is_file():
                continue
            copy = File.generated(config, in_site(target), abs_src_path=str(ROOT / target))
            files.append(copy)
            if copy.is_documentation_page():
                unread.append(copy)
    return files


def on_page_markdown(markdown, page, **_):
    def relinked(link):
        target = in_site(target_of(link[0], page.file))
        return posixpath.relpath(target, posixpath.dirname(page.file.src_uri) or ".")

    return RELATIVE_LINK.sub(relinked, markdown)
