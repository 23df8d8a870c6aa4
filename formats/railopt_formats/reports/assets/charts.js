// Draws each chart card from the data inside it. A card's menu picks one of its views.
"use strict";

const CONFIG = {
  responsive: true,
  displaylogo: false,
  // Naming the buttons leaves out the one that uploads a chart.
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
};

async function drawView(card, view, inMenu) {
  const plot = card.querySelector(".plot");
  // Plotly writes zooms and ranges into what it is given.
  const { data, layout } = structuredClone(view.figure);
  if (inMenu) delete layout.title;
  const height = layout.height ?? 420;
  const filename = card.querySelector("h2").textContent;
  card.querySelector(".card-head p").textContent = view.caption;
  plot.style.height = `${height}px`;
  try {
    await Plotly.newPlot(
      plot,
      data,
      { ...layout, height, template: TEMPLATE },
      { ...CONFIG, toImageButtonOptions: { filename, scale: 2 } },
    );
  } catch (error) {
    plot.textContent = `This chart could not be drawn: ${error.message}`;
    console.error(error);
  }
}

async function drawCharts() {
  for (const card of document.querySelectorAll(".chart")) {
    const views = await dataOf(card);
    const menu = card.querySelector("select");
    const draw = () => drawView(card, views[menu?.selectedIndex ?? 0], Boolean(menu));
    menu?.addEventListener("change", draw);
    await draw();
    await new Promise((resolve) => setTimeout(resolve)); // let the browser show it
  }
  document.body.dataset.drawn = "yes";
}

drawCharts();
