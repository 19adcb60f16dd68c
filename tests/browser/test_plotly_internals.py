"""assets/plots/plotly_internals.js, against what Plotly itself draws."""

import pytest

MEND = "This Plotly's private fields have changed. Mend assets/plots/plotly_internals.js."
# For one marker: where the module puts it, where Plotly drew it, and the value read back there.
MEASURE = """async (type) => {
  await gspviz.library("plotly");
  const div = document.body.appendChild(document.createElement("div"));
  const trace = { x: [3], y: [40], yaxis: "y2", mode: "markers" };
  const yaxis2 = { type, domain: [0.3, 0.8], range: type === "log" ? [0, 3] : [90, 0] };
  await Plotly.newPlot(div, [trace], { width: 500, height: 400, xaxis: { range: [1, 9] }, yaxis2 });
  const [x, y] = gspviz.plotlyInternals.axesOf(div, trace);
  const [box, dot] = [div, div.querySelector(".point")].map((e) => e.getBoundingClientRect());
  const drawn = [dot.x + dot.width / 2 - box.x, dot.y + dot.height / 2 - box.y];
  return {
    found: [x.toPixel(3), y.toPixel(40)],
    drawn,
    back: x.fromPixel(drawn[0]),
    diameters: [gspviz.plotlyInternals.marker(div, 0).size, dot.width],
    hasLayer: Boolean(gspviz.plotlyInternals.canvasLayer(div)),
  };
}"""


@pytest.mark.parametrize("scale", ["linear", "log"])
def test_a_point_is_found_where_plotly_draws_it(page, scale):
    page.goto("/")
    page.locator("#page h1").wait_for()
    seen = page.evaluate(MEASURE, scale)
    assert seen["found"] == pytest.approx(seen["drawn"], abs=0.6), MEND
    assert seen["back"] == pytest.approx(3, abs=0.02), MEND
    assert seen["diameters"][0] == pytest.approx(seen["diameters"][1], abs=0.5), MEND
    assert seen["hasLayer"], MEND
