"""Draws a figure in Chromium, and lists the text that is cut off or lies on other text."""

from plotly.offline import get_plotlyjs

_FAULTS = """async (figure) => {
    const chart = document.body.appendChild(document.createElement("div"));
    await Plotly.newPlot(chart, JSON.parse(figure));
    const sheet = chart.querySelector(".main-svg").getBoundingClientRect();
    const texts = [...chart.querySelectorAll("text")]
        .filter((text) => text.textContent.trim() && text.checkVisibility({ opacityProperty: true }))
        .map((text) => ({ words: text.textContent.slice(0, 50), box: text.getBoundingClientRect(), text }))
        .filter(({ box }) => box.width);
    const faults = [];
    const slanted = (text) => /rotate\\((?!0|-?90)/.test(text.getAttribute("transform"));
    for (const [at, { words, box, text }] of texts.entries()) {
        const out = [sheet.left - box.left, box.right - sheet.right, sheet.top - box.top, box.bottom - sheet.bottom];
        if (Math.max(...out) > 2) faults.push(`cut: ${words}`);
        for (const other of texts.slice(at + 1)) {
            const across = Math.min(box.right, other.box.right) - Math.max(box.left, other.box.left);
            const down = Math.min(box.bottom, other.box.bottom) - Math.max(box.top, other.box.top);
            // A box is taller than its letters, and says nothing of slanted ones.
            if (across > 1.5 && down > 4.5 && !(slanted(text) && slanted(other.text)))
                faults.push(`overlap: ${words} | ${other.words}`);
        }
    }
    return faults;
}"""


class Proofreader:
    def __init__(self, browser):
        self.page = browser.new_page()
        self.page.add_script_tag(content=get_plotlyjs())

    def faults(self, figure):
        self.page.evaluate("() => [...document.body.children].forEach(c => { Plotly.purge(c); c.remove(); })")
        return self.page.evaluate(_FAULTS, figure.to_json())
