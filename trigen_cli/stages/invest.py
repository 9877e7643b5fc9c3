"""The best investment against the baseline, and how it changes over a sweep."""

from trigen_cli.case.loader import Case
from trigen_cli.errors import InputError
from trigen_cli.report.content import Section
from trigen_cli.stages.study import Study


def unsupported(case: Case) -> str | None:
    if not case.spec.has_plant:
        return "The case describes no plant."
    return None if case.spec.baseline else "The case has no baseline."


def run(study: Study, sweep: bool = False) -> Section:
    """With `sweep`, also at each point of the case's sweep."""
    from trigen_cli.finance.project import Project
    from trigen_cli.finance.sweep import sweep as sweep_over
    from trigen_cli.report.finance.section import invest_section

    case = study.case
    if sweep and not case.spec.sweep:
        raise InputError(
            f"{case.path} has no sweep. Add one, as in sweep: {{economics.discount_rate: [0.05, 0.1]}}."
        )
    appraisal = Project(case, study.options, study.progress).appraise(case)
    points = sweep_over(case, study.options, study.workers, study.progress) if sweep else []
    return invest_section(appraisal, points, study.currency)
