"""The HTML report in Chromium."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
HOSTILE = [
    "<script>window.harmed=1</script>",
    "<img src=x onerror=window.harmed=1>",
    "</td></table></svg><!--",
    "\"'`${x}&amp;",
]
NAMES = [*HOSTILE, *(f"Shop {k}" for k in range(4, 12))]
AMOUNTS = [9, 100, 20_000, 1_500, 3, 70, 1_000_000, 12, 800, 45, 6, 250_000]
PROBE = """<script>
const table = document.querySelector("table.list"), box = document.querySelector("input"), seen = {};
const column = k => [...table.tBodies[0].rows].filter(row => row.offsetHeight).map(row => row.cells[k].textContent);
const sortBy = k => { table.tHead.rows[0].cells[k].querySelector("button").click(); return column(k); };
const filter = text => { box.value = text; box.dispatchEvent(new Event("input")); return column(1); };
Object.assign(seen, { names: column(1), rising: sortBy(2), falling: sortBy(2), byName: sortBy(1) });
Object.assign(seen, { shops: filter("SHOP 1"), count: box.nextSibling.textContent, marked: filter("</td>") });
Object.assign(seen, { all: filter("").length, harmed: window.harmed || 0, made: document.images.length });
Object.assign(seen, { pictures: document.querySelectorAll("svg").length });
seen.loaded = performance.getEntriesByType("resource");
seen.overflows = document.documentElement.scrollWidth > innerWidth;
document.body.textContent = JSON.stringify(seen);
</script></body>"""


def chromium(page, *options):
    quiet = "gpu", "quic", "background-networking", "component-update", "sync"
    flags = ["--headless", "--no-first-run", *(f"--disable-{what}" for what in quiet)]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)  # as root it starts only so
    command = [CHROMIUM, *flags, f"--user-data-dir={page.parent / 'profile'}", *options, page.as_uri()]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True).stdout


@pytest.fixture
def page(run, write, tmp_path):
    problem = {"name": HOSTILE[0], "costs": [["(1,2,4)"] * 12], "supply": {HOSTILE[1]: 2e6}, "destinations": NAMES}
    problem["locations"] = {name: [50 + k % 4, k] for k, name in enumerate(NAMES)}
    assert run("solve", write("p.json", json.dumps(problem | {"demand": AMOUNTS})), "-o", "p.html").code == 0
    return tmp_path / "p.html"


def test_tables_sort_and_filter_and_names_stay_text(page):
    page.write_text(page.read_text("utf-8").replace("</body>", PROBE), "utf-8")
    seen = json.loads(html.unescape(re.search(r"(?s)<body>(\{.*\})", chromium(page, "--dump-dom"))[1]))
    assert seen["names"] == NAMES and seen["byName"][4:] == NAMES[4:]
    assert seen["rising"] == seen["falling"][::-1] == [f"{amount:,}" for amount in sorted(AMOUNTS)]
    assert (seen["shops"], seen["marked"], seen["all"]) == (["Shop 10", "Shop 11"], [HOSTILE[2]], 12)
    assert seen["count"].startswith("2 of 12 rows")
    assert [seen[key] for key in ("harmed", "made", "pictures", "loaded", "overflows")] == [0, 0, 2, [], False]


def test_it_is_whole_without_its_script_and_prints(page):
    page.write_text(re.sub(r"(?s)<script>.*?</script>", "", page.read_text("utf-8")), "utf-8")
    shown = chromium(page, "--dump-dom")
    assert "<input" not in shown and 'class="summary"' in shown and all(f"{amount:,}<" in shown for amount in AMOUNTS)
    chromium(page, f"--print-to-pdf={page.with_suffix('.pdf')}")
    assert 1 <= len(re.findall(rb"/Type\s*/Page\b", page.with_suffix(".pdf").read_bytes())) <= 3
