// Saves charts with the browser's own Plotly, as they are zoomed and filtered, so the server needs no Chrome.
const SIZE = "rampwatch-export-size";

function chosenSize(charts) {
  const size = localStorage.getItem(SIZE);
  return size === "screen" || size in charts[0].fits ? size : Object.keys(charts[0].fits)[0];
}

function image(chart, format, size) {
  const drawn = document.querySelector(`.st-key-${chart.container} .js-plotly-plot`);
  const layout = JSON.parse(JSON.stringify(drawn.layout));
  const screen = { changes: { width: Math.max(chart.width, drawn.clientWidth) }, scales: { png: 2, svg: 1 } };
  const { changes, scales } = chart.fits[size] ?? screen;
  for (const [path, value] of Object.entries(changes)) {
    const steps = path.match(/\w+/g);
    steps.slice(0, -1).reduce((part, step) => (part[step] ??= {}), layout)[steps.at(-1)] = value;
  }
  // What the viewer has selected is no part of the finding.
  const data = drawn.data.map(({ selectedpoints, ...trace }) => trace);
  const { width, height } = layout;
  return window.Plotly.toImage({ data, layout }, { format, width, height, scale: scales[format], imageDataOnly: true });
}

function save(content, filename, type) {
  const bytes = type === "image/svg+xml" ? content : Uint8Array.from(atob(content), (c) => c.charCodeAt(0));
  const href = URL.createObjectURL(new Blob([bytes], { type }));
  Object.assign(document.createElement("a"), { href, download: filename }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export default function ({ data, parentElement, setTriggerValue }) {
  const { charts, archive } = data;
  const status = parentElement.querySelector("[role=status]");
  const attempt = (work) => async () => {
    status.textContent = "Saving…";
    try {
      status.textContent = (await work()) ?? "";
    } catch (error) {
      status.textContent = "Not saved: wait until the charts are drawn, and try again.";
      console.error(error);
    }
  };

  for (const button of parentElement.querySelectorAll("[data-format]")) {
    const format = button.dataset.format;
    button.onclick = attempt(async () => {
      const content = await image(charts[0], format, chosenSize(charts));
      save(content, `${charts[0].filename}.${format}`, format === "svg" ? "image/svg+xml" : "image/png");
    });
  }

  // The server adds the rows to the images, and sends the archive back.
  const all = parentElement.querySelector("[data-all]");
  if (all) {
    all.onclick = attempt(async () => {
      const images = {};
      for (const chart of charts) images[chart.container] = await image(chart, "png", chosenSize(charts));
      setTriggerValue("images", images);
      return "Saving…";
    });
  }
  if (archive && status.textContent === "Saving…") {
    save(archive.content, archive.filename, "application/zip");
    status.textContent = "";
  }

  // One choice of size holds for every chart, and for the next visit.
  const select = parentElement.querySelector("select");
  if (!select) return;
  const follow = () => (select.value = chosenSize(charts));
  follow();
  select.onchange = () => {
    localStorage.setItem(SIZE, select.value);
    window.dispatchEvent(new Event(SIZE));
  };
  window.addEventListener(SIZE, follow);
  return () => window.removeEventListener(SIZE, follow);
}
