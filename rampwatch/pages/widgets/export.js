// Saves the chart beside these buttons with the browser's own Plotly, as it is zoomed and filtered.
export default function ({ data, parentElement }) {
  for (const button of parentElement.querySelectorAll("button")) {
    button.onclick = () => {
      const chart = document.querySelector(`.st-key-${data.container} .js-plotly-plot`);
      const format = button.dataset.format;
      window.Plotly.downloadImage(chart, {
        format,
        filename: data.filename,
        width: Math.max(data.width, chart.clientWidth),
        height: data.height,
        scale: format === "png" ? 2 : 1,
      });
    };
  }
}
