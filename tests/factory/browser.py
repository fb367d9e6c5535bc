"""Loads a page in headless Chromium, and runs a script on it."""

import html
import json
import os
import re
import shutil
import subprocess

CHROMIUM = shutil.which(os.environ.get("CHROMIUM", "chromium"))
FLAGS = ("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
         "--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND",
         "--allow-file-access-from-files")
# The page allows no script of its own, so another one holds it in a frame.
HOLDER = """<!DOCTYPE html><meta charset="utf-8"><pre id="found"></pre><script>
function look(frame) {{
    const page = frame.contentDocument, all = (selector) => [...page.querySelectorAll(selector)];
    const shown = (selector) => all(selector).filter((each) => each.checkVisibility());
    const texts = (selector) => shown(selector).map((each) => each.textContent.trim());
    let found;
    try {{ found = (() => {{ {script} }})(); }} catch (error) {{ found = {{error: String(error)}}; }}
    document.getElementById("found").textContent = JSON.stringify(found);
}}</script><iframe src="{url}" width="1280" height="900" onload="look(this)"></iframe>"""


def look_at(page, script):
    """What the body of a JavaScript function returns. It can use `page`, `frame`, all(), shown() and texts()."""
    holder = page.with_name("holder.html")
    holder.write_text(HOLDER.format(script=script, url=page.as_uri()), encoding="utf-8")
    as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
    process = subprocess.run([CHROMIUM, *FLAGS, *as_root, f"--user-data-dir={page.with_name('browser')}", "--dump-dom",
                              holder.as_uri()], capture_output=True, encoding="utf-8", check=False)
    found = re.search(r'<pre id="found">(.+?)</pre>', process.stdout, re.S)
    assert found, process.stderr
    return json.loads(html.unescape(found[1]))
