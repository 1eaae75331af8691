"""The HTML report in headless Chromium."""

import json
import os
import re
import shutil
import subprocess
from html import unescape

import pytest
from click.testing import CliRunner
from rendering.pages import conserva

from conserva.cli import main

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync --window-size=1100,900 --virtual-time-budget=1000"""

# Uses the page as a reader would, and leaves what it saw in the document's title.
READER = """<script>
const seen = {};
const clipboard = {writeText: async text => { seen.copied = text; }};
Object.defineProperty(navigator, "clipboard", {value: clipboard});
const result = document.getElementById("thm:ayesta.kleinrock");
result.querySelector("button.copy").click();
const details = result.querySelector("details"), closed = details.offsetHeight;
details.querySelector("summary").click();
seen.unfolds = details.offsetHeight > 2 * closed;
document.querySelector('.graph a[href$="kleinrock"]').dispatchEvent(new MouseEvent("click"));
const [above, below] = document.querySelector(".formula mfrac").children;
seen.stacked = above.getBoundingClientRect().bottom <= below.getBoundingClientRect().top;
seen.overflowing = [document.documentElement, ...document.querySelectorAll(".rows")]
  .filter(each => each.scrollWidth > each.clientWidth + 1).length;
seen.requests = performance.getEntriesByType("resource").length;
setTimeout(() => {
  seen.target = document.querySelector(":target")?.id;
  seen.button = result.querySelector("button.copy").textContent;
  document.title = JSON.stringify(seen);
}, 200);
</script>"""


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
def test_a_reader_can_follow_copy_and_unfold(tmp_path):
    conserva("report", "ayesta", "--out", tmp_path, "--format", "html", "--no-simulation")
    assert seen_in(tmp_path / "ayesta.html", READER) == {
        "copied": r"\lambda \int_0^{\infty} \bar F(x) T(x)\,dx = \bar U",
        "button": "Copied",
        "unfolds": True,
        "target": "thm:ayesta.kleinrock",
        "stacked": True,
        "overflowing": 0,
        "requests": 0,
    }


def seen_in(page, script):
    page.write_text(page.read_text("utf-8").replace("</body>", f"{script}</body>"), "utf-8")
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    profile = f"--user-data-dir={page.parent / 'profile'}"
    command = [CHROMIUM, *FLAGS.split(), *as_root, profile, "--dump-dom", page.as_uri()]
    dom = subprocess.run(command, capture_output=True, timeout=180, check=True).stdout.decode()
    return json.loads(unescape(re.search("<title>(.*?)</title>", dom)[1]))


MANUSCRIPT = r"""\[ w = \frac{a}{1-b} \]
Hence
\begin{align} 2w &= \frac{2a}{1-b} \\
&= \frac{2a}{1+b} \end{align}
\[ \oint <script>alert(1)</script> = 1 \]
"""
AUTHOR = """<script>
const links = [...document.querySelectorAll(".link")], proved = links[1];
const seen = {closed: !proved.open, scripts: document.scripts.length};
seen.verdicts = links.slice(0, 4).map(each => each.className.split("is-")[1]);
seen.colours = new Set(links.slice(0, 4).map(each => getComputedStyle(each).borderLeftColor)).size;
seen.mend = links[2].querySelector(".mend mfrac").offsetParent !== null && links[2].open;
proved.querySelector("summary").click();
seen.headings = [...proved.querySelectorAll("h3")].map(each => each.innerText);
document.querySelector("nav .is-unread").click();
seen.hides = links[3].offsetParent === null && proved.offsetParent !== null;
proved.querySelector("li a").click();
setTimeout(() => {
  seen.follows = document.querySelector(":target") === links[0];
  document.title = JSON.stringify(seen);
}, 200);
</script>"""


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
def test_an_author_sees_each_link_and_can_follow_its_premises(tmp_path):
    (paper := tmp_path / "paper.tex").write_text(MANUSCRIPT)
    assert CliRunner().invoke(main, ["report", str(paper), "--out", str(tmp_path)]).exit_code == 1
    assert seen_in(tmp_path / "paper.html", AUTHOR) == {
        "closed": True,
        "scripts": 1,
        "verdicts": ["premise", "proved", "refuted", "unread"],
        "colours": 4,
        "mend": True,
        "headings": ["Premises", "Where it is meant", "Proof"],
        "hides": True,
        "follows": True,
    }
