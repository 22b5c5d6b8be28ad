"""What MLflow shows first of a run: its picks, what is proved, and its warnings."""

from rrap_runner.report import markdown, plant_words, proof_words, views
from rrap_runner.report.outline import Json


def run_overview(summary: Json, verdict: str) -> str:
    """As Markdown. The summary may be that of an earlier release."""
    proof = summary.get("proof")
    gap = f"Proved gap: {proof_words.gap_cell(proof['gap'])}. " if proof and proof["gap"] else ""
    warnings = [*(miss["message"] for miss in summary["out_of_reach"].values()), *summary["notes"]]
    return markdown.document(
        [
            markdown.paragraph(views.of_one_design(summary)),
            markdown.grid(views.picks_table(summary)),
            markdown.paragraph(plant_words.advice(summary)),
            markdown.paragraph(gap + verdict),
            markdown.paragraph(" ".join([views.headline(summary), *plant_words.basis(summary["system"])])),
            markdown.heading("Warnings and notes") * bool(warnings),
            *(f"- {markdown.paragraph(warning)}" for warning in warnings),
        ]
    )
