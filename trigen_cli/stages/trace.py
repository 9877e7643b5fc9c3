"""`trigen trace`: the paths through each store, first in, first out."""

from trigen_cli.case.loader import Case
from trigen_cli.case.schema.devices import Storage
from trigen_cli.costing.rules import UndefinedRuleError
from trigen_cli.errors import InputError
from trigen_cli.report.content import Section
from trigen_cli.report.costing.storage import trace_section
from trigen_cli.stages.costing import formation_of
from trigen_cli.stages.study import Study


def unsupported(case: Case) -> str | None:
    devices = [device for site in case.spec.all_sites.values() for device in site.devices.values()]
    return None if any(isinstance(device, Storage) for device in devices) else "The case has no store."


def run(study: Study, method: str | None = None) -> Section:
    """Without `method`: the discount rule, or the energy rule where that one is undefined."""
    if unsupported(study.case):
        raise InputError(f"{study.case.path} has no store to trace. Add a device of type storage.")
    warnings = []
    try:
        formation = formation_of(study, method or "discount")
    except UndefinedRuleError as error:
        if method:
            raise
        formation = formation_of(study, "energy")
        warnings.append(f"{error} Until then, the paths are costed by the energy rule.")
    return trace_section(formation, study.currency, warnings)
