"""Lists the public API from rustdoc's pages, one item a line.

Usage: api_listing.py DOC_FOLDER
"""

import html
import re
import sys
from collections.abc import Iterator
from pathlib import Path

DECLARATION: re.Pattern[str] = re.compile(r'<pre class="rust item-decl">(.*?)</pre>', re.DOTALL)
HEADER: re.Pattern[str] = re.compile(r'<h[34] class="code-header">(.*?)</h[34]>', re.DOTALL)
REEXPORT: re.Pattern[str] = re.compile(r"<code>(pub use .*?)</code>", re.DOTALL)
TOGGLE: re.Pattern[str] = re.compile(r'<summary class="hideme">.*?</summary>', re.DOTALL)
AUTO_TRAITS: re.Pattern[str] = re.compile(r"impl(<.*>)? !?(Send|Sync) for")
DERIVED: re.Pattern[str] = re.compile(
    r"impl<T> (Clone|Copy|Debug|Eq|PartialEq) for (\S+) where T: \1,"
)
# Generated from esi/, where the tests against the vendors' files hold them.
GENERATED: set[str] = {"sdp", "a3e", "a3m"}


def text(markup: str) -> str:
    plain = html.unescape(re.sub(r"<[^>]*>", "", markup.replace('<div class="where">', " ")))
    return re.sub(r",? ([)}])", r" \1", " ".join(plain.replace("ⓘ", "").split()))


def members(page: str) -> Iterator[str]:
    own, _, foreign = page.partition('id="trait-implementations"')
    traits, _, automatic = foreign.partition('id="synthetic-implementations"')
    automatic = automatic.partition('id="blanket-implementations"')[0]
    yield from map(text, DECLARATION.findall(TOGGLE.sub("", own)))
    for header in map(text, HEADER.findall(own.partition('id="deref-methods')[0])):
        if header.startswith("pub "):
            yield header
    for header in map(text, HEADER.findall(traits)):
        if header.startswith("impl") and "StructuralPartialEq" not in header:
            yield header
        # A re-export spells the bound the other way. With both, moving a type loses no line.
        if derived := DERIVED.fullmatch(header):
            yield derived.expand(r"impl<T: \1> \1 for \2")
    yield from filter(AUTO_TRAITS.match, map(text, HEADER.findall(automatic)))


def listing(folder: Path) -> Iterator[str]:
    for path in folder.glob("servobus*/**/*.html"):
        modules = path.relative_to(folder).parts[:-1]
        page = path.read_text(encoding="utf-8")
        if GENERATED.intersection(modules) or 'http-equiv="refresh"' in page:
            continue
        if path.name == "index.html":
            yield from (f"{'::'.join(modules)}: {text(use)}" for use in REEXPORT.findall(page))
        elif path.name != "all.html":
            item = "::".join([*modules, path.name.split(".")[1]])
            yield from (f"{item}: {member}" for member in members(page))


if __name__ == "__main__":
    print("\n".join(sorted(set(listing(Path(sys.argv[1]))))))
