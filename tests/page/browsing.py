"""A browser tab on the dashboard, watched for console errors and foreign requests."""

from pathlib import Path
from urllib.parse import urlsplit

from axe_playwright_python.sync_playwright import Axe
from servers import PATIENCE

from layouts.state.view import PANELS

RODS = {"potential": "hard-rods", "density": 0.5, "levels": 6}
# Dilute and with few levels, since a run in 2D or 3D is dear. Each still reaches a table.
DISKS = {"potential": "hard-disks", "density": 0.3, "levels": 5}
GAS = {"dimension": 3, "potential": "lennard-jones-shifted", "density": 0.1, "levels": 4}
# A name for loopback that the browser does not count as secure, like a laptop on a class's Wi-Fi.
CLASSROOM_HOST = "classroom.test"
LAPTOP = {"width": 1366, "height": 768}
PHONE = {"width": 390, "height": 844}
OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"
AT_REST = """(plot) => new Promise((resolve) => {
    let timer = setTimeout(resolve, 700);
    plot.on("plotly_afterplot", () => { clearTimeout(timer); timer = setTimeout(resolve, 700); });
})"""


class Tab:
    def __init__(self, browser, url, **options):
        self.url = url
        self.context = browser.new_context(viewport=LAPTOP, reduced_motion="reduce", **options)
        self.page = self.context.new_page()
        self.page.set_default_timeout(1000 * PATIENCE / 2)
        self.errors, self.requests = [], []
        self.page.on("console", lambda note: note.type == "error" and self.errors.append(note.text))
        self.page.on("pageerror", lambda error: self.errors.append(error.stack))
        self.page.on("request", lambda request: self.requests.append(request.url))

    def __enter__(self):
        return self

    def __exit__(self, kind, *exception):
        self.context.close()
        if kind is None:
            self.check()

    def check(self):
        errors, self.errors[:] = list(self.errors), []
        assert errors == []
        ours = (urlsplit(self.url).netloc, "")  # data: and blob: have none
        assert [url for url in self.requests if urlsplit(url).netloc not in ours] == []

    def __getitem__(self, selector):
        return self.page.locator(selector)

    def load(self, link=""):
        self.page.goto(f"{self.url}/{link}")
        return self.settle()

    def go(self, link):
        """Follow a link inside the page, which is much quicker than loading it."""
        self.call("navigation", "follow", f"{urlsplit(self.url).path}/{link}")
        return self

    def call(self, module, function, argument):
        """Call a function that one of the page's scripts exports."""
        script = "async ([url, name, argument]) => (await import(url))[name](argument)"
        self.page.evaluate(script, [f"{self.url}/assets/scripts/{module}.js", function, argument])

    def reset(self, link):
        """Undo what an earlier test may have left in the forms and on the plots."""
        self.page.set_viewport_size(LAPTOP)
        self.call("poll", "setImported", None)
        self.go("?levels=none&panel=lessons").settle().go(link).settle()

    def settle(self):
        self.page.wait_for_selector("body[data-state=settled]")
        return self

    def open(self, panel):
        tab = PANELS[panel][0]
        if tab == panel or not self[f"#view-{panel}"].is_visible():
            self[f"#tab-{tab}"].click()
        if tab not in (panel, "share"):
            self[f"#view-{panel}"].click()
        return self.settle()

    def run(self, **values):
        """Fill in the form, press Run, and wait for the address to change."""
        before = self.page.url
        self.fill(**values)
        self["#run"].click()
        self.page.wait_for_url(lambda url: url != before)
        return self

    def fill(self, **values):
        for name, value in values.items():
            field = self[f"#{name.replace('_', '-')}"]
            if not field.is_visible():
                self["#advanced summary"].click()
            if field.evaluate("field => field.tagName") == "SELECT":
                field.select_option(str(value))
            else:
                field.fill(str(value))

    def plot(self, slot, expression):
        """Wait until `expression`, about the Plotly element `plot`, is true; return its value."""
        script = f"""() => {{
            const plot = document.querySelector("#{slot}-plot .js-plotly-plot");
            const trace = (name) => plot.data.find((trace) => trace.name === name);
            const known = (name) => trace(name)?.y.filter((y) => y !== null).length;
            return plot?._fullLayout && plot.data && ({expression});
        }}"""
        return self.page.wait_for_function(script).json_value()

    def click_point(self, slot):
        """Click a plot's first point, once Plotly's late resize can no longer drop the click."""
        self[f"#{slot}-plot .js-plotly-plot"].evaluate(AT_REST)
        box = self[f"#{slot}-plot .scatterlayer .trace .point"].first.bounding_box()
        self.page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, delay=100)

    def download(self, selector):
        with self.page.expect_download() as download:
            self[selector].click()
        return Path(download.value.path()).read_bytes()

    def upload(self, file):
        with self.page.expect_file_chooser() as chooser:
            self["#load"].click()
        chooser.value.set_files(file)

    def clipboard(self):
        """By pasting, which needs neither a permission nor a secure origin."""
        self["#density"].fill("")
        self["#density"].press("ControlOrMeta+v")
        return self["#density"].input_value()


def serious_findings(tab):
    options = {"resultTypes": ["violations"]}
    violations = Axe().run(tab.page, options=options).response["violations"]
    return [
        (found["id"], [node["target"] for node in found["nodes"]])
        for found in violations
        if found["impact"] in ("serious", "critical")
    ]


def check_access(tab):
    for _ in range(2):
        assert serious_findings(tab) == []
        tab["#dark"].click()
        tab.settle()
    tab.page.set_viewport_size(PHONE)
    tab.page.wait_for_function(f"() => {OVERFLOW} === 0")
