"""Renders a result for the manual: one frame as NAME.png, and the controls as NAME-controls.svg.

Usage: xvfb-run pvpython render.py RESULT_FOLDER TIME NAME
"""

import re
import sys
from pathlib import Path

from paraview import simple  # type: ignore[import]


def render_frame(folder: Path, time: float, image: str) -> None:
    series = simple.OpenDataFile(str(folder / "solution.pvd"))
    series.UpdatePipeline(time)
    view = simple.CreateView("RenderView")
    view.ViewSize, view.ViewTime = [900, 360], time
    view.UseColorPaletteForBackground, view.Background = 0, [1, 1, 1]
    view.OrientationAxesVisibility, view.CameraParallelProjection = 0, 1
    left, right, front, back, bottom, top = series.GetDataInformation().GetBounds()
    width, is_solid = right - left, top > bottom
    for place, field in enumerate(("state", "difference")):
        shown = simple.Show(simple.Transform(series), view)
        shown.Position = [1.15 * width * place, 0, 0]
        shown.Representation, shown.EdgeColor = "Surface With Edges", [0.55, 0.55, 0.55]
        shown.Ambient, shown.Diffuse = 0.8, 0.2
        simple.ColorBy(shown, ("POINTS", field))
        colours = simple.GetColorTransferFunction(field)
        colours.RescaleTransferFunction(*series.PointData[field].GetRange())
        bar = simple.GetScalarBar(colours, view)
        bar.Title, bar.ComponentTitle = f"{field} at t = {time:g}", ""
        bar.Orientation, bar.WindowLocation = "Horizontal", "Any Location"
        bar.Position, bar.ScalarBarLength = [0.15 + 0.43 * place, 0.02], 0.27
        bar.TitleColor = bar.LabelColor = [0, 0, 0]
        bar.TitleFontSize = bar.LabelFontSize = 14
        bar.RangeLabelFormat, bar.DrawTickLabels, bar.Visibility = "%.3g", 0, 1
    simple.Render(view)
    height = max(back - front, 0.78 * width)
    centre = [left + 1.075 * width, (front + back) / 2 - 0.12 * height, bottom]
    view.CameraFocalPoint, view.CameraViewUp = centre, [0, 1, 0]
    view.CameraPosition = [centre[0], centre[1] - (4 * width if is_solid else 0), 4 * width]
    view.CameraParallelScale = 0.66 * height
    simple.SaveScreenshot(image, view)


def stack_controls(folder: Path, image: str) -> None:
    plots = re.findall(r"<svg.*?</svg>", (folder / "report.html").read_text(), re.DOTALL)
    plots = [plot for plot in plots if "<title>Control " in plot]
    placed = [plot.replace("<svg", f'<svg x="{720 * (k % 2)}" y="{340 * (k // 2)}" '
                           'width="720" height="340"') for k, plot in enumerate(plots)]
    Path(image).write_text('<svg xmlns="http://www.w3.org/2000/svg" '
                           f'viewBox="0 0 1440 {340 * ((len(plots) + 1) // 2)}">\n'
                           + "\n".join(placed) + "\n</svg>\n")


render_frame(Path(sys.argv[1]), float(sys.argv[2]), sys.argv[3] + ".png")
stack_controls(Path(sys.argv[1]), sys.argv[3] + "-controls.svg")
