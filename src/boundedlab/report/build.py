"""Building one exhibit or claim from its evidence."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from boundedlab.errors import MissingDataError
from boundedlab.report import OTHER_SETTINGS
from boundedlab.report.chapter import (
    Opening,
    Score,
    StoredClaim,
    StoredExhibit,
    StoredPart,
    StoredReading,
)
from boundedlab.report.claims import Finding, Primary, Reason, outcome_of
from boundedlab.report.exhibit import Claim, Content, Evidence, Exhibit, Part, Study
from boundedlab.report.figures import save_figure, use_style
from boundedlab.report.render import render
from boundedlab.report.table import Table, to_csv
from boundedlab.report.verdicts import ComparedNumber, Group, judge


def build_exhibit(
    exhibit: Exhibit[Any],
    label: str,
    evidence: Evidence[Any],
    folder: Path,
    monte_carlo: bool = False,
) -> StoredExhibit:
    use_style()
    published = evidence.published()
    try:
        content = exhibit.build(evidence)
        comparisons = evidence.comparisons
    except MissingDataError as need:
        content = Content([], str(need))
        comparisons = {
            key: judge(one, math.nan, caveat=str(need)) for key, one in published.items()
        }
    if forgotten := [key for key in published if key not in comparisons]:
        raise ValueError(f"{exhibit.name} gives no verdict on {forgotten[:5]}")
    parts = [content.parts] if isinstance(content.parts, Part) else content.parts
    stems = [exhibit.name + (f"-{n + 1}" if n else "") for n in range(len(parts))]
    return StoredExhibit(
        name=exhibit.name,
        label=label,
        title=exhibit.title,
        status="built" if parts else "needs data",
        caption=content.caption,
        parts=[_save(part, folder / stem) for part, stem in zip(parts, stems, strict=True)],
        caveats=evidence.caveats() if parts else [],
        tasks=evidence.used,
        program=getattr(exhibit.build, "func", exhibit.build).__module__,
        scores=[_score(comparisons[key], monte_carlo) for key in published],
    )


def build_opening(study: Study[Any], evidence: Evidence[Any]) -> Opening:
    try:
        finding = study.finding(evidence) if callable(study.finding) else study.finding
    except MissingDataError as need:
        finding = str(need)
    recorded = bool(finding) and not callable(study.finding)
    return Opening(finding=finding, recorded=recorded, key_figure=study.key_figure)


def assess_claim(claim: Claim[Any], evidence: Evidence[Any]) -> StoredClaim:
    primary = claim.primary or Primary("", "")
    try:
        finding = claim.assess(evidence)
    except MissingDataError as need:
        finding = Finding(None, str(need), Reason.STAND_IN)
    else:
        if caveats := evidence.caveats():
            finding = _withheld(finding, caveats)
        elif claim.primary:
            finding = finding.decided_by(primary.name)
    votes = [
        bool(one.holds) == finding.holds
        for one in finding.readings
        if one.role(primary.name) == "votes" and finding.holds is not None
    ]
    return StoredClaim(
        statement=claim.statement,
        outcome=outcome_of(finding.holds),
        evidence=finding.evidence,
        reason=finding.reason if finding.holds is None else None,
        source=claim.source,
        test=claim.test,
        readings=[
            StoredReading(
                name=one.name,
                outcome=outcome_of(one.holds),
                reason=one.reason if one.holds is None else None,
                evidence=one.evidence,
                searched=one.searched,
                role=one.role(primary.name),
                against_text=one.against_text,
                tried=one.tried,
            )
            for one in finding.readings
        ],
        primary=primary.name,
        basis=primary.basis,
        agree=votes.count(True),
        disagree=votes.count(False),
        main=claim.main,
        post_hoc=claim.post_hoc,
    )


def _withheld(finding: Finding, caveats: list[str]) -> Finding:
    """What other data or settings show is no verdict on the paper, under any reading."""
    reason = Reason.OTHER_SETTINGS if caveats == [OTHER_SETTINGS] else Reason.STAND_IN
    readings = [replace(one, holds=None, reason=reason) for one in finding.readings]
    text = finding.evidence + " These are not the paper's data or settings."
    return Finding(None, text, reason, readings)


def _save(part: Part, stem: Path) -> StoredPart:
    if isinstance(part, Table):
        stem.with_suffix(".csv").write_text(to_csv(part), encoding="utf-8")
        stem.with_suffix(".tex").write_text(render("table.tex", table=part), encoding="utf-8")
        html = render("table.html", table=part)
        return StoredPart(kind="table", stem=stem.name, html=html, is_long=part.is_long)
    save_figure(part, stem)
    return StoredPart(
        kind="figure", stem=stem.name, inches=(part.get_figwidth(), part.get_figheight())
    )


def _score(comparison: ComparedNumber, monte_carlo: bool) -> Score:
    on_data = Group.DATA if comparison.published.kind == "data" else Group.ESTIMATE
    return Score(
        row=comparison.published.row,
        column=comparison.published.column,
        published=f"{comparison.published.value:f}",
        reproduced=comparison.reproduced,
        tolerance=comparison.tolerance,
        verdict=comparison.verdict,
        note=comparison.note,
        group=Group.MONTE_CARLO if monte_carlo else on_data,
        weakness=comparison.weakness,
    )
