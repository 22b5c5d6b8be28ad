"""Draws charts as files, in the format that `plots` names."""

from collections.abc import Mapping

from rrap_runner.report.plot.chart import Chart


def chart_files(charts: Mapping[str, Chart], file_format: str) -> dict[str, bytes]:
    from rrap_runner.report.plot.png import png  # late, as these load matplotlib

    if file_format == "png":
        return {f"{name}.png": png(chart) for name, chart in charts.items()}

    from rrap_runner.report.plot.vector import vector

    return {f"{name}.{file_format}": vector(chart, file_format) for name, chart in charts.items()}
