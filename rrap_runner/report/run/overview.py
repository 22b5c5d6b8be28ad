"""What MLflow shows first of a run: its answer, what is proved, and its warnings."""

from rrap_runner.report import markdown, plant_words, proof_words, views
from rrap_runner.report.outline import Json
from rrap_runner.report.run.answer import answers

_WARNINGS = 8


def run_overview(summary: Json, verdict: str) -> str:
    """As Markdown, of which four lines show before a click. The summary may be that of an earlier release."""
    proof = summary.get("proof")
    gap = (
        markdown.heading(f"Proved gap: {proof_words.share(proof['gap'])}.")
        if proof and proof["gap"] is not None
        else ""
    )
    warnings = summary["notes"]
    more = f"summary.json has {len(warnings) - _WARNINGS:,} more notes." * (len(warnings) > _WARNINGS)
    return markdown.document(
        [
            f"{markdown.paragraph(' '.join(answers(summary)))} {gap}".strip(),
            *(f"{markdown.heading('Note:')} {markdown.paragraph(each, 400)}" for each in warnings[:_WARNINGS]),
            more,
            markdown.grid(views.picks_table(summary)),
            markdown.paragraph(verdict),
            markdown.paragraph(" ".join([views.headline(summary), *plant_words.basis(summary["system"])])),
        ]
    )
