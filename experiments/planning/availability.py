"""Methods that need something beyond the project's own environment, which may be absent."""

from dataclasses import replace
from typing import Any

from experiments.errors import ConfigError
from experiments.planning.plan import Plan


def why_unavailable(method: Any) -> str | None:
    return method.why_unavailable() if hasattr(method, "why_unavailable") else None


def unavailable_methods(plan: Plan) -> dict[str, str]:
    """The name of each method that cannot run here, with the reason."""
    return {
        name: reason
        for setting in plan.settings
        for name, method in setting.methods.items()
        if (reason := why_unavailable(method))
    }


def without_unavailable(plan: Plan) -> tuple[Plan, str]:
    """The plan less the methods that cannot run here, and a note on each for the summary."""
    skipped = unavailable_methods(plan)
    notes = "".join(f"Skipped {name}: {reason}\n\n" for name, reason in skipped.items())
    settings = tuple(
        replace(setting, methods={k: v for k, v in setting.methods.items() if k not in skipped})
        for setting in plan.settings
    )
    if not any(setting.methods for setting in settings):
        raise ConfigError(f"No method is left to run. {notes.strip()}")
    return replace(plan, settings=settings), notes
