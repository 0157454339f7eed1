"""The files of a report's HTML pages. The workflow reads this on every start, so it is light."""

from collections.abc import Collection

OPENING, SCOREBOARD, PROVENANCE = "index.html", "scoreboard.html", "provenance.html"


def chapter_page(study: str) -> str:
    # The prefix keeps a user's chapter named "index" from taking the opening page.
    return f"chapter-{study}.html"


def page_names(studies: Collection[str], has_papers: bool) -> list[str]:
    """A report of one chapter is one page."""
    if len(studies) < 2:
        return [OPENING]
    return [OPENING, *map(chapter_page, studies), *[SCOREBOARD] * has_papers, PROVENANCE]
