// As text, a time is shown as it is, whatever the reader's time zone.
const stamp = (milliseconds) => new Date(milliseconds).toISOString().slice(0, -1);
const axis = { gridcolor: "#e9ecf1", zerolinecolor: "#b8c0cc", automargin: true };

for (const plot of document.querySelectorAll(".plot")) {
  const { traces, layout, nights } = JSON.parse(plot.firstChild.textContent);
  for (const trace of traces) if (trace.times) trace.x = trace.times.map(stamp);
  layout.xaxis.rangebreaks = nights.map((night) => ({ bounds: night.map(stamp) }));
  Plotly.newPlot(
    plot,
    traces,
    {
      template: { layout: { xaxis: axis, yaxis: axis } },
      colorway: ["#2563c9", "#e08a1e", "#7a52c7", "#14919b", "#c2417a", "#66758a"],
      font: { family: "system-ui, sans-serif", color: "#1d2633" },
      margin: { l: 70, r: 16, t: 36, b: 36 },
      legend: { orientation: "h", x: 1, xanchor: "right", y: 1, yanchor: "bottom" },
      modebar: { orientation: "v" },
      ...layout,
    },
    { responsive: true, displaylogo: false, showSendToCloud: false },
  );
}
